package badlines

import (
	"iter"
	"math"
	"slices"

	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/sensor"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
)

// A dead line is at least shortestLine pixels long. Anything wider than widestDead lines is an area,
// such as water, and is real.
const shortestLine, widestDead = 16, 6

// The lines beside a dead one may have its value in mostShared of their samples: a slanted line strays into its neighbours,
// and dark water may lie beside a dead detector. Those beside a dropped or a saturated line may hardly have it.
const mostShared, hardlyShared = 0.5, 0.02

// mostStuckShare leaves a band some samples to be fitted on.
const mostStuckShare = 0.9

// DeadLine is a detector, or a frame, that gave one value. It passes through this pixel, at an angle as sensor.Lines has it.
type DeadLine struct {
	Band, Row, Column int
	Angle             float64
}

// FindDead lists the lines that hold one value: those of the detectors, and dropped lines of the axis that crosses them.
// It flags and blanks their samples. Those whose value is not known to be stuck are added to their band's StuckShare.
func FindDead(team work.Team, c *cube.Cube, flags *cube.Flags, valid mask.Mask, table bands.Table, detectors sensor.Lines) []DeadLine {
	along := withHeads(c, detectors, valid.Voids)
	across := withHeads(c, sensor.Axis(!detectors.Turned, c.Rows, c.Columns), valid.Voids)
	found := make([][]DeadLine, 2*c.Bands)
	team.Each(c.Bands, func(_ *work.Scratch, band int) {
		facts := &table.Facts[band]
		dead, marked := markDead(c, flags, band, facts, along, runsOf(c, band, along))
		// Nothing else speaks for a crossing line, which may as well be a saturated road. So it must be zero.
		zeros := slices.DeleteFunc(runsOf(c, band, across), func(r run) bool { return r.value != 0 || !r.standsAlone(c, band, facts, across, hardlyShared) })
		dropped, more := markDead(c, flags, band, facts, across, zeros)
		found[band], found[c.Bands+band] = dead, dropped
		facts.HasDeadLine = dead != nil || dropped != nil
		facts.StuckShare = min(mostStuckShare, facts.StuckShare+float64(marked+more)/float64(valid.Pixels))
	})
	return slices.Concat(found...)
}

// markDead returns the runs' lines that are dead, and counts the samples that it marks and that were not stuck.
func markDead(c *cube.Cube, flags *cube.Flags, band int, facts *bands.Facts, lines tileLines, runs []run) (dead []DeadLine, marked int) {
	for _, r := range runs {
		isStuck := slices.Contains(facts.Stuck, r.value)
		shared := mostShared
		if r.value > 0 && facts.IsSaturated(r.value) {
			shared = hardlyShared
		}
		if !isStuck && (len(r.lines) > widestDead || !r.standsAlone(c, band, facts, lines, shared)) {
			continue
		}
		dead = append(dead, r.lines...)
		for i := range r.lines {
			count := markLine(c, flags, band, lines, r.first+i, r.value)
			if !isStuck {
				marked += count
			}
		}
	}
	return dead, marked
}

// A line is suspected if most of this many of its first samples agree.
const tried = 5

// tileLines know where each has data, so that the nodata is not searched in every band.
type tileLines struct {
	sensor.Lines
	heads []head
}

// head is the start of a line: its first row with data, and where its first pixels lie in the first band.
type head struct {
	row, count int
	places     [tried]int
}

func withHeads(c *cube.Cube, family sensor.Lines, voids mask.Voids) tileLines {
	rows, columns := family.Size()
	lines := tileLines{family, slices.Repeat([]head{{row: rows}}, family.Count())}
	for row := range rows {
		first, _ := lines.At(row)
		for column := range columns {
			h := &lines.heads[first+column]
			y, x := lines.inTile(row, column)
			if h.count < tried && !voids[y*c.Columns+x] {
				h.row = min(h.row, row)
				h.places[h.count] = y*c.Bands*c.Columns + x
				h.count++
			}
		}
	}
	return lines
}

// mayRepeat clears most lines quickly. If three of five samples agree, so does one of these pairs.
func (h *head) mayRepeat(c *cube.Cube, band int) bool {
	data := c.Data[band*c.Columns:]
	p, q, r, s, t := data[h.places[0]], data[h.places[1]], data[h.places[2]], data[h.places[3]], data[h.places[4]]
	return h.count == tried && (p == q || p == r || q == r || s == t || cube.Missing(p+q+r+s+t))
}

// inTile takes a place in the lines' orientation.
func (l *tileLines) inTile(row, column int) (y, x int) {
	if l.Turned {
		return column, row
	}
	return row, column
}

// run is neighbouring lines that hold the same value, from the line `first`.
type run struct {
	value float32
	first int
	lines []DeadLine
}

func runsOf(c *cube.Cube, band int, lines tileLines) (runs []run) {
	for line := range lines.Count() {
		if !lines.heads[line].mayRepeat(c, band) {
			continue
		}
		value := repeatedValue(c, band, lines, line)
		if cube.Missing(value) {
			continue
		}
		at, dead := holdsValue(c, band, lines, line, value)
		if !dead {
			continue
		}
		last := len(runs) - 1
		if last < 0 || runs[last].value != value || runs[last].first+len(runs[last].lines) != line {
			runs = append(runs, run{value: value, first: line})
			last++
		}
		runs[last].lines = append(runs[last].lines, at)
	}
	return runs
}

type pixel struct{ y, x int }

// samplesOf visits the valid samples of a line.
func samplesOf(c *cube.Cube, band int, lines tileLines, line int) iter.Seq2[pixel, float32] {
	return func(yield func(pixel, float32) bool) {
		if line < 0 || line >= len(lines.heads) {
			return
		}
		rows, columns := lines.Size()
		for row := lines.heads[line].row; row < rows; row++ {
			first, _ := lines.At(row)
			column := line - first
			if column < 0 || column >= columns {
				continue
			}
			y, x := lines.inTile(row, column)
			v := c.At(band, y, x)
			if !cube.Missing(v) && !yield(pixel{y, x}, v) {
				return
			}
		}
	}
}

// repeatedValue is the finite value that most of a line's first samples have, or NaN.
func repeatedValue(c *cube.Cube, band int, lines tileLines, line int) float32 {
	values := make([]float32, 0, tried)
	for _, v := range samplesOf(c, band, lines, line) {
		values = append(values, v)
		if len(values) == tried {
			break
		}
	}
	slices.Sort(values)
	for i := tried / 2; i < len(values); i++ {
		if values[i]-values[i-tried/2] == 0 {
			return values[i]
		}
	}
	return float32(math.NaN())
}

// standsAlone is false in a nearly flat area, where a line holds one value by chance, and in a saturated one.
func (r run) standsAlone(c *cube.Cube, band int, facts *bands.Facts, lines tileLines, shared float64) bool {
	var same, all float64
	for _, line := range [...]int{r.first - 1, r.first + len(r.lines)} {
		for _, v := range samplesOf(c, band, lines, line) {
			all++
			if v == r.value || (facts.IsSaturated(v) && facts.IsSaturated(r.value)) {
				same++
			}
		}
	}
	return same < shared*all
}

// holdsValue allows a few other samples: impulses, and rows where our line is a column off.
func holdsValue(c *cube.Cube, band int, lines tileLines, line int, value float32) (at DeadLine, dead bool) {
	hits, misses := 0, 0
	for place, v := range samplesOf(c, band, lines, line) {
		switch {
		case v == bands.Blank: // a dead line that crosses this one
		case v != value:
			misses++
		case hits == 0:
			at = DeadLine{Band: band, Row: place.y, Column: place.x, Angle: lines.Angle()}
			hits++
		default:
			hits++
		}
		if misses > 2+hits/4 {
			return at, false
		}
	}
	return at, hits >= shortestLine && misses <= hits/8
}

func markLine(c *cube.Cube, flags *cube.Flags, band int, lines tileLines, line int, value float32) (count int) {
	rows, columns := lines.Size()
	for row := range rows {
		first, _ := lines.At(row)
		// The line's true path may be a column to either side.
		for column := max(0, line-first-1); column <= min(columns-1, line-first+1); column++ {
			y, x := lines.inTile(row, column)
			if c.At(band, y, x) == value {
				c.Set(band, y, x, bands.Blank)
				flags.Line(band, y)[x] |= cube.Dead
				count++
			}
		}
	}
	return count
}
