package badlines

import (
	"math"
	"slices"

	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
)

// A detector that fails for a while, or a packet that is lost, leaves a stretch of zeros one pixel wide, along a column
// or a row. Clipped noise gives zeros too, but as many beside the stretch. If their share there is p, a stretch of
// n zeros has the chance pⁿ.

const (
	// mostChance is passed by shortestStretch zeros that have none beside them.
	mostChance      = 1e-6
	shortestStretch = 5
)

// FindStretches flags and blanks them, and adds them to their band's StuckShare. It searches only the bands whose range holds zero.
func FindStretches(team work.Team, c *cube.Cube, flags *cube.Flags, pixels int, table bands.Table, ranges []kernel.Range) {
	team.Each(c.Bands, func(s *work.Scratch, band int) {
		if ranges[band].Low > 0 || ranges[band].High < 0 {
			return
		}
		facts, count := &table.Facts[band], markStretches(s, c, flags, band)
		if count > 0 && !slices.Contains(facts.Stuck, 0) { // or else they are counted already
			facts.HasDeadLine = true
			facts.StuckShare = min(mostStuckShare, facts.StuckShare+float64(count)/float64(pixels))
		}
	})
}

// markStretches counts their samples in one band. It uses s.Patches.
func markStretches(s *work.Scratch, c *cube.Cube, flags *cube.Flags, band int) (count int) {
	plane := kernel.Plane(c, band)
	for row, column := range s.Patches.Select(plane, make([]kernel.Range, plane.Rows), true) {
		for _, step := range [...]pixel{{0, 1}, {1, 0}} {
			length := stretchFrom(plane, pixel{row, column}, step)
			for i := range length {
				y, x := row+i*step.y, column+i*step.x
				plane.Row(y)[x] = bands.Blank
				flags.Line(band, y)[x] |= cube.Dead
			}
			count += length
		}
	}
	return count
}

// stretchFrom returns the length of the stretch that starts at a pixel and runs in one direction, or 0.
func stretchFrom(plane kernel.Matrix, first, step pixel) (length int) {
	// Nearly every zero of a band with impulses fails this quick test.
	lastY, lastX := first.y+(shortestStretch-1)*step.y, first.x+(shortestStretch-1)*step.x
	if lastY >= plane.Rows || lastX >= plane.Cols || plane.Data[lastY*plane.Stride+lastX] != 0 {
		return 0
	}
	at := func(along, across int) (v float32, isUsable bool) {
		y, x := first.y+along*step.y+across*step.x, first.x+along*step.x+across*step.y
		if y < 0 || y >= plane.Rows || x < 0 || x >= plane.Cols {
			return 0, false
		}
		return plane.Row(y)[x], kernel.Usable(plane.Row(y)[x])
	}
	isZero := func(along int) bool {
		v, isUsable := at(along, 0)
		return isUsable && v == 0
	}
	for !isZero(-1) && isZero(length) {
		length++
	}
	if length < shortestStretch {
		return 0
	}
	// Half a zero is added, as Jeffreys' prior does.
	zeros, flanks := 0.5, 1.0
	for along := range length {
		for _, side := range [...]int{-1, 1} {
			if v, isUsable := at(along, side); isUsable {
				flanks++
				if v == 0 {
					zeros++
				}
			}
		}
	}
	// Half of the flanks are zero at the edge of an area, however long it is.
	if zeros > flanks/4 || math.Pow(zeros/flanks, float64(length)) > mostChance {
		return 0
	}
	return length
}
