package adaptive

import (
	"context"
	"maps"
	"slices"

	"hsiclean/adaptive/internal/check"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
)

// tile is the copy of a cube that the method works on. The cube itself is kept for the check.
type tile struct {
	samples    *cube.Cube
	flags      *cube.Flags
	valid      mask.Mask
	instrument *Instrument
	// passed are the bands that the method leaves out. They are missing from the samples.
	passed map[int]Reason
	// ranges are those of the cube's bands.
	ranges []kernel.Range
	// limits are filled in as the method finds them.
	limits []check.Limits
	// uncertainty is nil unless it is wanted. It shares the cleaned cube's memory, so it is written last.
	uncertainty *cube.Cube
}

func (s *Solver) newTile(ctx context.Context, c *cube.Cube, valid mask.Mask, o Options) (tile, error) {
	given, err := s.instrumentOf(ctx, c, o)
	if err != nil {
		return tile{}, err
	}
	t := tile{
		samples:    s.memory.samples.CubeLike(c),
		flags:      s.Flags,
		valid:      valid,
		instrument: given,
		passed:     passedBands(c, valid.Pixels, given.model.Uninformative),
		limits:     make([]check.Limits, c.Bands),
	}
	t.ranges = s.team.CopyWithRanges(t.samples, c)
	if len(t.passed) > 0 {
		mask.Hide(t.samples, slices.Collect(maps.Keys(t.passed)))
		t.valid = mask.Find(s.team, t.samples)
	}
	if s.EstimateUncertainty {
		t.uncertainty = s.memory.cleaned.CubeLike(c)
	}
	if t.flags == nil {
		t.flags = &s.memory.flags
		t.flags.Reset(c)
	}
	return t, nil
}
