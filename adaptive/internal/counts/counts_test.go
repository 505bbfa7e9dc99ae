package counts_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"hsiclean/adaptive/internal/counts"
	"hsiclean/adaptive/internal/maps"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/subspace"
	"hsiclean/adaptive/internal/testkit"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
)

const bands, side, gain = 24, 80, 7

// light is in photons, on a dark background.
func light(b, y, x int) float64 {
	return 0.01 + 6*max(0, math.Sin(float64(y)/9)*math.Cos(float64(x)/11))*(1.2+math.Sin(float64(b)/4+float64(x/40)))
}

func observed(sample func(level float64, random *rand.Rand) float64) *cube.Cube {
	random := rand.New(rand.NewPCG(1, 2))
	return testkit.Cube(bands, side, side, func(b, y, x int) float64 { return sample(light(b, y, x), random) })
}

func photons(level float64, random *rand.Rand) float64 {
	return gain * distuv.Poisson{Lambda: level, Src: random}.Rand()
}

func TestCountsAreToldFromOtherZeros(t *testing.T) {
	for name, sample := range map[string]func(float64, *rand.Rand) float64{
		"counts":                 photons,
		"counts on a dark level": func(level float64, r *rand.Rand) float64 { return 100 + photons(level, r) },
		"counts, evenly lit":     func(_ float64, r *rand.Rand) float64 { return photons(1.5, r) },
		"clipped noise":          func(level float64, r *rand.Rand) float64 { return max(0, level+0.1*r.NormFloat64()) },
		"coarse levels":          func(level float64, r *rand.Rand) float64 { return max(0, math.Round(level+0.3*r.NormFloat64())) },
		"impulses":               func(level float64, r *rand.Rand) float64 { return (level + 1) * float64(min(1, r.IntN(4))) },
		"fill":                   func(level float64, r *rand.Rand) float64 { return photons(500*min(1, level-0.01), r) },
	} {
		if _, got := counts.Detect(make(work.Team, 1), observed(sample)); got != strings.HasPrefix(name, "counts") {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestTheNoiseGoesAndTheTotalAndARareEventStay(t *testing.T) {
	before := observed(photons)
	before.Set(9, 40, 5, 60*gain)
	after := before.Clone()
	memory := counts.Memory{Whitened: new(work.Buffer), Maps: new(maps.Memory), Subspace: new(subspace.Memory)}
	_, noise := counts.Denoise(t.Context(), testkit.Team(), after, nil, 0, mask.Find(testkit.Team(), after), subspace.RankRule{Strength: 1}, memory)
	testkit.Near(t, "the rare event", after.At(9, 40, 5)/gain, 60, 1)
	before.Set(9, 40, 5, 0)
	after.Set(9, 40, 5, 0)
	var squaresBefore, squaresAfter, total, wanted, variance float64
	for i, level := range observed(func(level float64, _ *rand.Rand) float64 { return gain * level }).Data {
		squaresBefore += math.Pow(float64(before.Data[i]-level), 2)
		squaresAfter += math.Pow(float64(after.Data[i]-level), 2)
		total += float64(after.Data[i])
		wanted += float64(level)
	}
	for _, sigma := range noise {
		variance += sigma * sigma * side * side
	}
	testkit.Near(t, "the share of the variance that is left", squaresAfter/squaresBefore, 0, 0.05)
	testkit.Near(t, "the total", total/wanted, 1, 0.01)
	testkit.Near(t, "the noise that is told", variance/squaresBefore, 1, 0.1)
}

func TestALineTooFaintInEachBandStays(t *testing.T) {
	const first, width, extra = 8, 5, 9
	c := observed(func(_ float64, r *rand.Rand) float64 { return photons(4, r) })
	for b := first; b < first+width; b++ {
		c.Set(b, 40, 5, (4+extra)*gain)
	}
	memory := counts.Memory{Whitened: new(work.Buffer), Maps: new(maps.Memory), Subspace: new(subspace.Memory)}
	counts.Denoise(t.Context(), testkit.Team(), c, nil, 0, mask.Find(testkit.Team(), c), subspace.RankRule{Strength: 1}, memory)
	testkit.Near(t, "the share kept at its middle", (c.At(first+width/2, 40, 5)/gain-4)/extra, 0.8, 0.2)
}
