package pickup

import (
	"cmp"
	"math"
	"slices"

	"hsiclean/adaptive/internal/sensor"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

const (
	smallestSide = 24
	// A spike has spikeRatio times the power of any frequency that is `ring` bins from it. A window's own
	// spread ends before that, and the ridge that stripes make does not.
	spikeRatio, ring = 6, 3
	// mostWaves bounds what Find returns.
	mostWaves = 3
)

// Find returns the frequencies of the spikes in the first `channels` bands of some images, strongest first.
func Find(images *cube.Cube, channels int) (waves []sensor.Wave) {
	if min(images.Rows, images.Columns) < smallestSide {
		return nil
	}
	planes := tapered(images, channels)
	power := periodogram(planes)
	type spike struct {
		row, column int
		ratio       float32
	}
	var spikes []spike
	for row := range power.Rows/2 + 1 {
		for column := range power.Cols {
			isSlow := row <= ring && min(column, power.Cols-column) <= ring
			isMirror := (row == 0 || 2*row == power.Rows) && column > power.Cols/2
			if isSlow || isMirror || power.Row(row)[column] <= largestAt(power, row, column, 1) {
				continue
			}
			if ratio := power.Row(row)[column] / largestAt(power, row, column, ring); ratio > spikeRatio {
				spikes = append(spikes, spike{row, column, ratio})
			}
		}
	}
	slices.SortStableFunc(spikes, func(a, b spike) int { return cmp.Compare(b.ratio, a.ratio) })
	for _, s := range spikes[:min(len(spikes), mostWaves)] {
		rough := sensor.Wave{Down: 2 * math.Pi * float64(s.row) / float64(power.Rows), Across: 2 * math.Pi * float64(s.column) / float64(power.Cols)}
		waves = append(waves, refine(planes, rough))
	}
	return waves
}

// tapered returns the images under a Hann window.
func tapered(images *cube.Cube, channels int) (planes []linalg.Matrix) {
	down, across := taper(images.Rows, 2), taper(images.Columns, 2)
	for channel := range channels {
		plane := linalg.New(images.Rows, images.Columns)
		for row := range plane.Rows {
			for x, v := range images.Line(channel, row) {
				plane.Row(row)[x] = v * down[row] * across[x]
			}
		}
		planes = append(planes, plane)
	}
	return planes
}

// periodogram sums the planes' power spectra. It uses Hartley transforms, as products of matrices.
func periodogram(planes []linalg.Matrix) linalg.Matrix {
	rows, columns := planes[0].Rows, planes[0].Cols
	down, across := hartley(rows), hartley(columns)
	half, both, power := linalg.New(rows, columns), linalg.New(rows, columns), linalg.New(rows, columns)
	for _, plane := range planes {
		kernel.Mul(half, linalg.AsIs, plane, across)
		kernel.Mul(both, linalg.AsIs, down, half)
		for row := range rows {
			own, opposite := both.Row(row), both.Row((rows-row)%rows)
			for x := range columns {
				mirror := (columns - x) % columns
				even, odd := opposite[x]+own[mirror], own[x]-opposite[mirror]
				power.Row(row)[x] += even*even + odd*odd
			}
		}
	}
	return power
}

func hartley(size int) linalg.Matrix {
	turns := phasors(2*math.Pi/float64(size), size)
	m := linalg.New(size, size)
	for k := range size {
		for i := range size {
			turn := turns[k*i%size]
			m.Row(k)[i] = float32(real(turn) + imag(turn))
		}
	}
	return m
}

// largestAt returns the most power on a square ring around a bin, apart from that near the bin's own mirror image.
func largestAt(power linalg.Matrix, row, column, distance int) (largest float32) {
	wrapped := func(i, size int) int { return (i + 2*size) % size }
	isNear := func(i, size int) bool { return min(wrapped(i, size), wrapped(-i, size)) < distance }
	for y := row - distance; y <= row+distance; y++ {
		for x := column - distance; x <= column+distance; x++ {
			onRing := max(y-row, row-y, x-column, column-x) == distance
			isMirror := isNear(y+row, power.Rows) && isNear(x+column, power.Cols)
			if onRing && !isMirror {
				largest = max(largest, power.Row(wrapped(y, power.Rows))[wrapped(x, power.Cols)])
			}
		}
	}
	return largest
}

// refine climbs to the peak between the bins, by parabolas through the logarithm of the power.
func refine(planes []linalg.Matrix, w sensor.Wave) sensor.Wave {
	rows, columns := planes[0].Rows, planes[0].Cols
	for _, share := range []float64{0.5, 0.1, 0.05} {
		for _, step := range []sensor.Wave{{Down: share * 2 * math.Pi / float64(rows)}, {Across: share * 2 * math.Pi / float64(columns)}} {
			moved := func(steps float64) sensor.Wave {
				return sensor.Wave{Down: w.Down + steps*step.Down, Across: w.Across + steps*step.Across}
			}
			before, at, after := logPower(planes, moved(-1)), logPower(planes, w), logPower(planes, moved(1))
			if bend := 2*at - before - after; bend > 0 {
				w = moved(max(-2, min(2, (after-before)/(2*bend))))
			}
		}
	}
	return sensor.Wave{Down: math.Remainder(w.Down, 2*math.Pi), Across: math.Remainder(w.Across, 2*math.Pi)}
}

func logPower(planes []linalg.Matrix, w sensor.Wave) float64 {
	rows, columns := planes[0].Rows, planes[0].Cols
	down, sums := linalg.New(2, rows), linalg.New(2, columns)
	for row, turn := range phasors(w.Down, rows) {
		down.Row(0)[row], down.Row(1)[row] = float32(real(turn)), float32(imag(turn))
	}
	across, power := phasors(w.Across, columns), 0.0
	for _, plane := range planes {
		kernel.Mul(sums, linalg.AsIs, down, plane)
		var sum complex128
		for x, turn := range across {
			sum += turn * complex(float64(sums.Row(0)[x]), float64(sums.Row(1)[x]))
		}
		power += squared(sum)
	}
	return math.Log(power)
}
