package pattern

import (
	"hsiclean/cube"
)

const (
	leastJudgedRows = 8
	// A wider run of detectors that give one value is taken for fill or for a saturated target.
	widestStuckShare = 1.0 / 8
	// A detector that is alive changes in at least this share of the rows.
	liveShare = 0.25
)

// bridgeStuck counts the rows of a band in which each detector gives one value beside others that are alive.
// It replaces those by a line between their neighbours, which leaves the sum of the steps across them right.
func bridgeStuck(panel *cube.Cube, band int, stuck, judged []float64) {
	valid, changes := countChanges(panel, band)
	isStill := func(x int) bool { return valid[x] >= leastJudgedRows && changes[x] == 0 }
	isAlive := func(x int) bool { return x >= 0 && x < len(valid) && changes[x] > liveShare*valid[x] }
	for first := 0; first < len(valid); first++ {
		if !isStill(first) {
			judged[first] += valid[first]
			continue
		}
		end := first
		for end < len(valid) && isStill(end) {
			end++
		}
		left, right := first-1, end
		if !isAlive(left) {
			left = right
		} else if !isAlive(right) {
			right = left
		}
		if isAlive(left) && float64(end-first) <= max(1, widestStuckShare*float64(len(valid))) {
			for x := first; x < end; x++ {
				stuck[x] += valid[x]
				judged[x] += valid[x]
				share := float32(x-first+1) / float32(end-first+1)
				for row := range panel.Rows {
					line := panel.Line(band, row)
					line[x] = line[left] + share*(line[right]-line[left])
				}
			}
		}
		first = end - 1
	}
}

func countChanges(panel *cube.Cube, band int) (valid, changes []float64) {
	valid, changes = make([]float64, panel.Columns), make([]float64, panel.Columns)
	last := make([]float32, panel.Columns)
	for row := range panel.Rows {
		for x, v := range panel.Line(band, row) {
			if cube.Missing(v) {
				continue
			}
			if valid[x] > 0 && v != last[x] {
				changes[x]++
			}
			valid[x]++
			last[x] = v
		}
	}
	return valid, changes
}
