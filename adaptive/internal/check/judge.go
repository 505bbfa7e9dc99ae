package check

import (
	"math"

	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/stat"
)

const (
	// judgedPixels is about how many each band is judged on.
	judgedPixels = 1000
	// The scene may correlate this much with what was removed: by chance, or because a gain was corrected.
	allowedCorrelation = 0.2
)

// lags are in rows and columns. Stripes differ across their lines, and broad ones only further apart.
var lags = [...][2]int{{0, 1}, {1, 0}, {5, 8}}

// place has the index of a pixel's first sample, and those of the pixels at each of the lags.
type place struct {
	own    int
	others [len(lags)]int
	// isInner means that it has all eight neighbours.
	isInner bool
}

func latticeOf(c *cube.Cube) (places []place) {
	// An odd step meets both read-outs of a sensor that has two.
	rowStep := max(1, min(c.Rows, int(math.Sqrt(float64(c.Rows*c.Columns)/judgedPixels)))) | 1
	columnStep := max(1, work.Pieces(c.Rows, rowStep)*c.Columns/judgedPixels) | 1
	index := func(row, column int) int {
		return work.Mirrored(row, c.Rows)*c.Bands*c.Columns + work.Mirrored(column, c.Columns)
	}
	for row := 0; row < c.Rows; row += rowStep {
		// Each row starts a column further on, so that no detector is left out.
		for column := row / rowStep % columnStep; column < c.Columns; column += columnStep {
			p := place{own: index(row, column), isInner: min(row, column) > 0 && row < c.Rows-1 && column < c.Columns-1}
			for i, lag := range lags {
				p.others[i] = index(row+lag[0], column+lag[1])
			}
			places = append(places, p)
		}
	}
	return places
}

// comparison is one band before and after. Each slice starts at the band's first sample.
type comparison struct {
	input, result []float32
	flags         []cube.Flag
	// bounds are those that the result will be brought within.
	bounds kernel.Range
}

// faulty samples are replaced, so their change says nothing of the noise.
const faulty = cube.Defect | cube.Dead | mask.Stuck

// removed does not count at a sample that has one of the given flags, or that has no result.
func (c *comparison) removed(i int, except cube.Flag) (r float64, counts bool) {
	change := c.input[i] - stat.AtLeast(stat.AtMost(c.result[i], c.bounds.High), c.bounds.Low)
	return float64(change), kernel.Usable(change) && c.flags[i]&except == 0
}

// doubt rises to 1 if the claim is far more noise than the band's flattest parts show, those of one value aside.
// That is the lower quartile of Immerkær's operator. Rows are `stride` apart.
func (c *comparison) doubt(places []place, stride int, claim Claim) float64 {
	const fewestPlaces, operatorNorm, gaussianQuartile = 100, 6, 0.3186
	across := func(i int) float32 { return c.input[i-1] - 2*c.input[i] + c.input[i+1] }
	var sizes []float64
	for _, p := range places {
		if !p.isInner || c.flags[p.own]&(faulty|mask.Flat) != 0 {
			continue
		}
		if response := across(p.own-stride) - 2*across(p.own) + across(p.own+stride); kernel.Usable(response) {
			sizes = append(sizes, math.Abs(float64(response)))
		}
	}
	flattest := stat.Quantile(sizes, 0.25) / (operatorNorm * gaussianQuartile) / (1 - claim.Correlation)
	if len(sizes) < fewestPlaces || claim.Noise == 0 {
		return 0
	}
	return stat.Ramp(claim.Noise/flattest, 2, 3)
}

// pairSums are over the pairs of pixels at one lag: of r² at both, Δr·Δinput, Δr² and Δinput².
type pairSums struct{ power, products, removed, input float64 }

// judge returns the share of the change to apply, and its root mean square. A doubtful claim gets no allowances.
func (c *comparison) judge(places []place, claim Claim, doubt float64) (share, size float32) {
	var sums [len(lags)]pairSums
	var power, count float64
	for _, p := range places {
		r, counts := c.removed(p.own, faulty)
		if !counts {
			continue
		}
		power += r * r
		count++
		for i, at := range &p.others {
			if other, counts := c.removed(at, faulty); counts {
				step := float64(c.input[p.own]) - float64(c.input[at])
				sums[i].power += r*r + other*other
				sums[i].products += (r - other) * step
				sums[i].removed += (r - other) * (r - other)
				sums[i].input += step * step
			}
		}
	}
	power /= max(count, 1)
	return shareFor(sums, (1-doubt)*allowedCorrelation, (1-doubt)*claim.Correlation, power/(claim.Noise*claim.Noise)), float32(math.Sqrt(power))
}

// shareFor goes by the lag that gives most support. Excess is the power removed, over that of the noise.
// With nothing removed there is nothing to doubt.
func shareFor(lags [3]pairSums, allowed, correlation, excess float64) float32 {
	across, down, far := lags[0], lags[1], lags[2]
	if across.power+down.power == 0 {
		return 1
	}
	texture := max(across.input, down.input) // that between distant pixels would excuse anything
	support := func(sums pairSums) float64 {
		return (sums.products + allowed*math.Sqrt(sums.removed*texture)) / max(sums.power, math.SmallestNonzeroFloat64)
	}
	near := max(support(across), support(down)) / (1 - correlation)
	// Only the instrument's faults may be smooth, and they come on top of the noise.
	smooth := stat.Ramp(excess, 1.2, 2) * support(far)
	return float32(stat.Ramp(max(near, smooth), 0.25, 0.5))
}

// noisiness rises to 1 where the noise far outweighs the scene. A change in the band's mean then rests only on the
// noise's shape, which may be skewed or clipped.
func (c *comparison) noisiness(places []place, noise float64) float64 {
	var count, sum, squares float64
	for _, p := range places {
		if r, counts := c.removedFromMean(p.own, noise); counts {
			kept := float64(c.input[p.own]) - r
			count++
			sum += kept
			squares += kept * kept
		}
	}
	return stat.Ramp(noise/math.Sqrt(max(0, squares-sum*sum/count)/count), 1, 2)
}

// meanRemoved takes every pixel. The mean of a sample would put more noise into the band's mean than it had.
func (c *comparison) meanRemoved(rows, columns, stride int, noise float64) float64 {
	var count, sum float64
	for row := range rows {
		for i := row * stride; i < row*stride+columns; i++ {
			if r, counts := c.removedFromMean(i, noise); counts {
				count++
				sum += r
			}
		}
	}
	return sum / max(count, 1)
}

// removedFromMean counts a stuck value at a bound if the noise reaches that far, since it may then as well be clipped noise.
func (c *comparison) removedFromMean(i int, noise float64) (r float64, counts bool) {
	const reach = 3
	r, counts = c.removed(i, faulty&^mask.Stuck)
	isClipped := c.flags[i]&(mask.AtLowerBound|mask.AtUpperBound) != 0 && math.Abs(r) < reach*noise
	return r, counts && (isClipped || c.flags[i]&mask.Stuck == 0)
}
