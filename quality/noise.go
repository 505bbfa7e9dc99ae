package quality

import (
	"fmt"
	"math"
	"math/rand/v2"

	"hsiclean/cube"
)

// Noise is one of the paper's four cases:
//
//	1  Gaussian 0.2, and 20% impulses
//	2  Gaussian 0.15, and dead lines
//	3  Gaussian 0.05, 10% impulses, and dead lines
//	4  case 3, and stripes
//
// Levels are standard deviations, as shares of each clean band's range. The paper's band ranges
// and line counts are scaled from its 256x256x191 cube.
type Noise struct {
	Case int
	Seed uint64
}

var noiseCases = []struct {
	sigma, impulses    float64
	deadLines, stripes bool
}{{0.2, 0.2, false, false}, {0.15, 0, true, false}, {0.05, 0.1, true, false}, {0.05, 0.1, true, true}}

// Validate reports a case that the paper does not have.
func (n Noise) Validate() error {
	if n.Case < 1 || n.Case > len(noiseCases) {
		return fmt.Errorf("there is no noise case %d; use 1 to %d", n.Case, len(noiseCases))
	}
	return nil
}

// Add degrades c in place. Missing samples stay missing, and constant bands unchanged.
func (n Noise) Add(c *cube.Cube) error { return n.AddToBands(c, 0, c.Bands) }

// AddToBands degrades some whole bands of a scene that has `total`, starting at index `first`.
// The result is the same however the scene is split.
func (n Noise) AddToBands(c *cube.Cube, first, total int) error {
	if err := n.Validate(); err != nil {
		return err
	}
	kind := noiseCases[n.Case-1]
	for band := range c.Bands {
		low, high := bandRange(c, band)
		if high <= low {
			continue
		}
		random := rand.New(rand.NewPCG(n.Seed, uint64(n.Case<<32|(first+band))))
		lines := func(least, most int) int {
			return max(1, int(math.Round(float64((least+random.IntN(most-least+1))*c.Columns)/256)))
		}
		within := func(from, to int) bool { return first+band >= total*from/191 && first+band < total*to/191 }
		offsets, dead := make([]float64, c.Columns), make([]bool, c.Columns+2)
		if kind.stripes && within(100, 190) {
			for _, column := range random.Perm(c.Columns)[:lines(20, 40)] {
				offsets[column] = random.Float64()/2 - 0.25
			}
		}
		if kind.deadLines && within(40, 100) {
			for range lines(3, 10) {
				copy(dead[random.IntN(c.Columns):], []bool{true, true, true}[random.IntN(3):])
			}
		}
		for row := range c.Rows {
			line := c.Line(band, row)
			for column, v := range line {
				noisy := float64(v) + (high-low)*kind.sigma*random.NormFloat64()
				if random.Float64() < kind.impulses {
					noisy = []float64{low, high}[random.IntN(2)]
				}
				if noisy += (high - low) * offsets[column]; dead[column] {
					noisy = low
				}
				if !cube.Missing(v) {
					line[column] = float32(noisy)
				}
			}
		}
	}
	return nil
}

func bandRange(c *cube.Cube, band int) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	eachPair(c, c, band, func(_ int, v, _ float64) { low, high = min(low, v), max(high, v) })
	return low, high
}
