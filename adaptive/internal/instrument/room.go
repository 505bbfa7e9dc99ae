package instrument

import (
	"cmp"
	"math"

	"hsiclean/adaptive/internal/instrument/detectors"
	"hsiclean/adaptive/internal/sensor"
)

// room shares out the bytes that the families of lines may take.
type room struct {
	bands int
	free  int64
	// short is set once a family was refused.
	short bool
}

func newRoom(s Scene) *room { return &room{bands: s.Bands, free: cmp.Or(s.Room, math.MaxInt64)} }

// admit returns those of the candidates that can be measured together, the first before the others.
func (r *room) admit(candidates []candidate) (admitted []candidate) {
	free := r.free
	for _, family := range candidates {
		working, _ := detectors.Memory(family.Lines.Count(), r.bands)
		if working > free {
			r.short = true
			continue
		}
		free -= working
		admitted = append(admitted, family)
	}
	return admitted
}

// keep sets aside what a family's correction takes for good.
func (r *room) keep(lines sensor.Lines) {
	_, kept := detectors.Memory(lines.Count(), r.bands)
	r.free -= kept
}

// LinesMemory is the most bytes that a scene's families of lines take while they are measured, and afterwards.
func LinesMemory(s Scene) (measuring, kept int64) {
	// One may lie nearer the columns and one nearer the rows.
	const slanted = 2
	slantedWorking, slantedKept := detectors.Memory(s.Rows+s.Columns, s.Bands)
	columnsWorking, columnsKept := detectors.Memory(s.Columns, s.Bands)
	rowsWorking, rowsKept := detectors.Memory(s.Rows, s.Bands)
	measuring = max(slanted*slantedWorking, slanted*slantedKept+columnsWorking+rowsWorking)
	kept = slanted*slantedKept + columnsKept + rowsKept
	limit := newRoom(s).free
	return min(measuring, limit), min(kept, limit)
}
