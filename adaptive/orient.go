package adaptive

import (
	"context"

	"hsiclean/adaptive/internal/fit"
	"hsiclean/adaptive/internal/stripes"
)

// oriented is a fit whose stripes run down the columns, and whose dead lines are marked.
type oriented struct {
	data      fit.Input
	opening   fit.Result
	offsets   *stripes.Offsets
	deadLines []DeadLine
}

// orient finds the stripes' direction and the dead lines. If it has to turn the cube or mark a line,
// it opens the fit anew.
func (s *Solver) orient(ctx context.Context, data fit.Input, opening fit.Result, givenAngle, sceneAngle *float64) oriented {
	direction := stripes.FindDirection(s.team, stripes.Search{
		Observed:   data.Observed,
		Cleaned:    data.Cleaned,
		Mask:       data.Mask,
		Bands:      data.Bands,
		Model:      opening.Basis.Model,
		Given:      givenAngle,
		SceneAngle: sceneAngle,
	}, &s.memory.maps.Noisy) // there are no maps yet
	if direction.Turned {
		data.Observed, data.Cleaned = stripes.Turn(s.team, data.Observed, data.Cleaned)
	}
	lines, marked := stripes.FindDeadLines(s.team, data.Observed, data.Mask.Pixels, data.Bands, direction)
	if marked || direction.Turned {
		opening = fit.Open(ctx, s.team, data, &s.memory.subspace)
	}
	found := oriented{data: data, opening: opening, offsets: stripes.NewOffsets(direction, data.Observed, &s.memory.lines)}
	for _, line := range lines {
		found.deadLines = append(found.deadLines, DeadLine(line))
	}
	return found
}
