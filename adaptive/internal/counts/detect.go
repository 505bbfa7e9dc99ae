package counts

import (
	"cmp"
	"math"
	"slices"

	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/stat"
)

const (
	// In the usual band, at least this share of the neighbours that are not both zero have one zero.
	leastMixed = 0.05
	// The samples beside a zero are darker than those beside any other, by at least this factor.
	leastDarkening = 1.2
	// Poisson noise passes half its deviation in 0.62 of the cases. In this share, the bright samples' noise must too.
	leastNoisy = 0.45
	// judgedPairs is about how many pairs of pixels are looked at.
	judgedPairs = 2000
)

// quad is two neighbouring pixels in two neighbouring bands. The scene cancels in their double difference,
// whose variance, for counts, is the gain times their sum.
type quad struct{ sum, squaredDifference float32 }

// Detect reports counts of few photons, in any unit, and the value that stands for none. That is the least of all,
// and is called zero here. Zeros are scattered through most bands.
// Unlike impulses, they lie where the scene is dark, or else one step of the values is one photon.
// Unlike clipping, they come with noise that grows as the signal does.
func Detect(team work.Team, c *cube.Cube) (zero float32, found bool) {
	ranges := team.Ranges(c)
	zero = slices.MinFunc(ranges, func(a, b kernel.Range) int { return cmp.Compare(a.Low, b.Low) }).Low
	step := max(1, c.Rows*c.Columns/judgedPairs)
	mixed := make([]float64, c.Bands)
	for band := range mixed {
		if ranges[band].Low == zero {
			mixed[band] = mixedShare(c, band, step, zero)
		}
	}
	if stat.Median(mixed) < leastMixed {
		return 0, false
	}
	quads, darkening := quadsOf(c, step, zero)
	return zero, (darkening > leastDarkening || areWholePhotons(quads)) && growsWithSignal(quads)
}

// eachPair visits every so many pixels, with the next in the cube's Data that is beside or below it.
func eachPair(c *cube.Cube, band, step int, visit func(first, second int)) {
	for pixel := 0; pixel < c.Rows*c.Columns-1; pixel += step {
		index := func(pixel int) int { return (pixel/c.Columns*c.Bands+band)*c.Columns + pixel%c.Columns }
		visit(index(pixel), index(pixel+1))
	}
}

func mixedShare(c *cube.Cube, band, step int, zero float32) float64 {
	var mixed, lit float64
	eachPair(c, band, step, func(first, second int) {
		a, b := c.Data[first]-zero, c.Data[second]-zero
		if a+b > 0 {
			lit++
			if a == 0 || b == 0 {
				mixed++
			}
		}
	})
	return mixed / max(lit, 1)
}

// quadsOf lists those that are not all zero. Darkening compares the samples that lie across the quads from a zero, and from any other.
func quadsOf(c *cube.Cube, step int, zero float32) (quads []quad, darkening float64) {
	var atZero, elsewhere struct{ sum, count float64 }
	for band := range c.Bands - 1 {
		eachPair(c, band, step, func(first, second int) {
			own, beside, next, across := c.Data[first]-zero, c.Data[second]-zero, c.Data[first+c.Columns]-zero, c.Data[second+c.Columns]-zero
			sum, difference := own+beside+next+across, own-beside-next+across
			if !kernel.Usable(sum) {
				return
			}
			group := &elsewhere
			if own == 0 {
				group = &atZero
			}
			group.sum += float64(across)
			group.count++
			if sum > 0 {
				quads = append(quads, quad{sum, difference * difference})
			}
		})
	}
	return quads, elsewhere.sum / elsewhere.count / (atZero.sum / atZero.count)
}

// areWholePhotons reports that the gain which the noise shows is the least step above zero. An evenly lit scene gives no other sign.
func areWholePhotons(quads []quad) bool {
	const tolerance = 0.15
	var squares, sums float64
	step := math.Inf(1)
	for _, q := range quads {
		squares += float64(q.squaredDifference)
		sums += float64(q.sum)
		step = min(step, float64(q.sum))
	}
	return math.Abs(squares/sums/step-1) < tolerance
}

// growsWithSignal takes the gain from the darkest quarter of the quads, and tries it on the brightest.
func growsWithSignal(quads []quad) bool {
	slices.SortFunc(quads, func(a, b quad) int { return cmp.Compare(a.sum, b.sum) })
	quarter := len(quads) / 4
	var squares, sums float64
	for _, q := range quads[:quarter] {
		squares += float64(q.squaredDifference)
		sums += float64(q.sum)
	}
	noisy := 0
	for _, q := range quads[len(quads)-quarter:] {
		if 4*float64(q.squaredDifference) > squares/sums*float64(q.sum) {
			noisy++
		}
	}
	return float64(noisy) > leastNoisy*float64(quarter)
}
