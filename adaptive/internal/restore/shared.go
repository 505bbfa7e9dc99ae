package restore

import (
	"iter"
	"math"
	"slices"

	"hsiclean/adaptive/internal/sensor"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// Impulses are unrelated between detectors and between frames. So what was removed from all four pixels of a 2x2
// block is scene, in however few bands. With m the least of their scores, which is a morphological opening, the
// share that is given back is
//
//	(1 - (2/m)⁴) · prior / (prior + (p/2)⁴ + q²)
//
// The last two terms are the chances of such a block from four impulses, and from two faulty detectors:
// p is the band's share of lone outliers, and q its share of outliers that lie along narrow runs of lines.
// The prior grows with the share of blocks that those do not explain.

const (
	// An outlier passes leastShared deviations of the noise, and all of its block leastInBlock.
	leastShared, leastInBlock = 3, 2
	// featurePrior is the chance that a block holds a feature which the model lacks.
	featurePrior = 1e-6
	// A line may be faulty if this share of it is outliers, and is for sure at twice that; unless areaLines together are.
	faultyShare, areaLines = 0.15, 5
	// A shorter line says nothing of its detector.
	shortestLine = 16
)

// outliers are those of one band.
type outliers struct {
	// shared have the score to give back.
	shared []outlier
	lone   int
	// shares has each line's share of outliers.
	shares []float32
}

type outlier struct {
	row, column int32
	score       float32
}

// returnShared takes what was removed from each sample as a score, and keeps that in step.
func returnShared(team work.Team, result, removed *cube.Cube, params []kernel.Band, lines sensor.Lines, strength float64) {
	lengths, pixels := lines.Lengths(), float64(removed.Rows*removed.Columns)
	team.Each(result.Bands, func(s *work.Scratch, band int) {
		found := findOutliers(s, removed, band, float32(leastShared*max(strength, 1)), lines, lengths)
		if found.shared == nil {
			return
		}
		var faulty float64
		for line, length := range lengths {
			excess := float64(stat.TopHat(found.shares, line, areaLines))
			if length >= shortestLine {
				faulty += stat.Ramp(excess, faultyShare, 2*faultyShare) * excess * float64(length)
			}
		}
		p, q := float64(found.lone)/pixels, faulty/pixels
		chance := math.Pow(p/2, 4) + q*q
		prior := featurePrior + math.Pow(found.unexplained(faulty, pixels), 2)
		giveBack(result, removed, band, params[band], found.shared, float32(prior/(prior+chance)))
	})
}

// unexplained is the share of the pixels that are in blocks, beyond twice what impulses and faulty lines would put there.
func (o outliers) unexplained(faulty, pixels float64) float64 {
	impulses := float64(min(o.lone+len(o.shared), 2*o.lone)) / pixels
	return max(0, float64(len(o.shared))/pixels-2*(4*math.Pow(impulses, 4)+faulty/pixels))
}

// beyond yields the row and column of a band's scores that pass a size. It uses s.Patches.
func beyond(s *work.Scratch, scores *cube.Cube, band int, size float32) iter.Seq2[int, int] {
	image := linalg.Matrix{Rows: scores.Rows, Cols: scores.Columns, Stride: scores.Bands * scores.Columns, Data: scores.Data[band*scores.Columns:]}
	return s.Patches.Select(image, slices.Repeat([]kernel.Range{{Low: -size, High: size}}, scores.Rows), false)
}

func findOutliers(s *work.Scratch, scores *cube.Cube, band int, least float32, lines sensor.Lines, lengths []int) outliers {
	found := outliers{shares: make([]float32, len(lengths))}
	for row, column := range beyond(s, scores, band, least) {
		first, _ := lines.At(row)
		found.shares[first+column] += 1 / float32(lengths[first+column])
		floor := least * leastInBlock / leastShared
		ratio := floor / max(floor, opened(scores, band, row, column))
		if ratio == 1 {
			found.lone++
			continue
		}
		score := scores.At(band, row, column) * (1 - ratio*ratio*ratio*ratio)
		found.shared = append(found.shared, outlier{int32(row), int32(column), score})
	}
	return found
}

// opened returns the largest size that a whole 2x2 block around a sample reaches, on the sample's side of zero.
func opened(scores *cube.Cube, band, row, column int) (size float32) {
	own := scores.Line(band, row)
	sign := float32(math.Copysign(1, float64(own[column])))
	for _, y := range [...]int{row - 1, row + 1} {
		for _, x := range [...]int{column - 1, column + 1} {
			if x < 0 || x >= scores.Columns || y < 0 || y >= scores.Rows || sign*own[x] <= size {
				continue
			}
			other := scores.Line(band, y)
			size = max(size, min(sign*own[column], sign*own[x], sign*other[column], sign*other[x]))
		}
	}
	return size
}

// returnRare is for bands too few, or a strip too thin, to tell an impulse from a rare material. It gives a band's outliers back, unless they
// are as common as a fault, and stand alone as often as chance would have them.
func returnRare(team work.Team, result, removed *cube.Cube, params []kernel.Band) {
	const rare, common = 0.002, 0.005
	team.Each(result.Bands, func(s *work.Scratch, band int) {
		var found []outlier
		var alone float64
		for row, column := range beyond(s, removed, band, patchScore) {
			found = append(found, outlier{int32(row), int32(column), removed.At(band, row, column)})
			if outliersAround(removed, band, row, column) == 1 {
				alone++
			}
		}
		share := float64(len(found)) / float64(removed.Rows*removed.Columns)
		byChance := float64(len(found)) * math.Pow(1-share, 8)
		areImpulses := stat.Ramp(share, rare, common) * stat.Ramp(alone/byChance, 0.5, 0.8)
		giveBack(result, removed, band, params[band], found, float32(1-areImpulses))
	})
}

// outliersAround counts those in 3x3 pixels.
func outliersAround(scores *cube.Cube, band, row, column int) (count int) {
	for y := max(0, row-1); y <= min(row+1, scores.Rows-1); y++ {
		for _, score := range scores.Line(band, y)[max(0, column-1):min(column+2, scores.Columns)] {
			if score*score > patchScore*patchScore {
				count++
			}
		}
	}
	return count
}

func giveBack(result, removed *cube.Cube, band int, params kernel.Band, samples []outlier, share float32) {
	for _, o := range samples {
		result.Line(band, int(o.row))[o.column] += share * o.score / (params.Precision * params.Gain)
		removed.Line(band, int(o.row))[o.column] -= share * o.score
	}
}
