package adaptive_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"hsiclean/adaptive"
	"hsiclean/cube"
	"hsiclean/internal/app/synthetic"
)

// mixtures has five materials, whose shares change smoothly and from pixel to pixel.
func mixtures(bands, side int, seed uint64) *cube.Cube {
	const materials = 5
	random := rand.New(rand.NewPCG(seed, 7))
	c := cube.New(bands, side, side)
	for range materials {
		centre, down, across := random.Float64(), 0.2*random.NormFloat64(), 0.2*random.NormFloat64()
		for pixel := range side * side {
			y, x := pixel/side, pixel%side
			share := 1 + math.Sin(down*float64(y)+centre)*math.Cos(across*float64(x)) + 0.1*random.NormFloat64()
			for b := range bands {
				c.Line(b, y)[x] += float32(share * (0.03 + 0.1*math.Exp(-math.Pow(5*(float64(b)/float64(bands)-centre), 2))))
			}
		}
	}
	return c
}

func TestNoneOfFewBandsKeepsItsNoise(t *testing.T) {
	for seed := range uint64(12) {
		_, result := denoised(t, withGaussian(mixtures(12, 100, seed), 0.01), adaptive.Options{})
		if slices.Min(result.Noise) < 0.007 {
			t.Errorf("seed %d: the noise is %.4f", seed, result.Noise)
		}
	}
}

func TestSaturationOfFewBandsIsNeitherImpulsesNorStripes(t *testing.T) {
	const sigma = 0.003
	for seed, bands := range map[uint64]int{0: 8, 1: 8, 2: 10, 3: 16, 4: 20, 12: 10} {
		scene := mixtures(bands, 160, seed)
		ceiling := slices.Sorted(slices.Values(scene.Data))[len(scene.Data)*9/10]
		seen := edited(withGaussian(scene, sigma), func(_, _, _ int, v float32) float32 { return min(v, ceiling) })
		out, _ := denoised(t, seen, adaptive.Options{RepairOnly: true})
		for band := range bands {
			if change := distance(out, seen, band) / 160 / sigma; change > 0.1 {
				t.Errorf("seed %d: band %d of %d changed by %.2f deviations", seed, band, bands, change)
			}
		}
	}
}

func TestOneFaultyColumnOfFewBandsIsRepaired(t *testing.T) {
	scene := mixtures(10, 300, 1)
	out := plainly(t, edited(withGaussian(scene, 0.01), func(b, _, x int, v float32) float32 {
		return v + map[bool]float32{true: 0.3}[b == 5 && x == 20]
	}))
	column := cube.Window{X: 20, Width: 1, Height: scene.Rows}
	if left := distance(out.Crop(column), scene.Crop(column), 5) / math.Sqrt(300); left > 0.01 {
		t.Errorf("it is off by %.3f", left)
	}
}

func TestFewBandsAreGivenTheirRankAndNoise(t *testing.T) {
	for _, bands := range []int{12, 24} {
		truth := edited(cube.New(bands, 96, 80), func(b, y, x int, _ float32) float32 {
			return float32(math.Sin(float64(y)/7+float64(x)/19)*(2+math.Sin(float64(b)/3)) + math.Cos(float64(y)/13-float64(x)/9)*(2+math.Sin(float64(b)/7)))
		})
		_, result := denoised(t, withGaussian(truth, 0.05), adaptive.Options{})
		if result.Rank > 4 || slices.Min(result.Noise) < 0.047 || slices.Max(result.Noise) > 0.053 {
			t.Errorf("%d bands of two spectra have the rank %d and the noise %.4f", bands, result.Rank, result.Noise)
		}
	}
}

func TestAShoreInFewBandsIsNoFaultyLine(t *testing.T) {
	// Eight bands cannot hold so many spectra, and the shore runs down the columns at each of its bends.
	truth := edited(synthetic.Scene(8, 100, 100, 2), func(b, y, x int, v float32) float32 {
		shore := math.Exp(-math.Pow((float64(x-30)-6*math.Sin(float64(y)/16))/1.5, 2))
		return v + float32(0.03*shore*math.Cos(2*float64(b)))
	})
	noisy := withGaussian(truth, 0.002)
	out := plainly(t, noisy)
	for band := range out.Bands {
		if ratio := distance(out, truth, band) / distance(noisy, truth, band); ratio > 1 {
			t.Errorf("the error of band %d is %.2f times the input's", band, ratio)
		}
	}
}
