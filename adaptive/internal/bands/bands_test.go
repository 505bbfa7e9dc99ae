package bands

import (
	"math"
	"testing"

	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/testkit"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
)

// ramp runs from 100 to 139 across the columns in every band, with noise of 2.
func ramp() *cube.Cube {
	noise := testkit.Gaussian()
	return testkit.Cube(9, 40, 40, func(_, _, x int) float64 { return 100 + float64(x) + 2*noise() })
}

func measure(c *cube.Cube, sceneUnits []kernel.Band) Table {
	team := testkit.Team()
	return Measure(team, c, mask.Find(team, c), sceneUnits, new(work.Buffer))
}

func TestUnitsAndFirstNoise(t *testing.T) {
	table := measure(ramp(), nil)
	testkit.Near(t, "the centre", table.Params[4].Centre, 119.5, 1)
	testkit.Near(t, "the spread", 1/table.Params[4].Gain, 40/math.Sqrt(12), 0.7)
	testkit.Near(t, "the noise", table.NoiseInCubeUnits()[4], 2, 0.3)
}

func TestAValueThatStrikesAnywhereIsStuck(t *testing.T) {
	c := ramp()
	for pixel := 0; pixel < 1600; pixel += 11 {
		c.Set(4, pixel/40, pixel%40, 100)
	}
	table := measure(c, nil)
	testkit.Near(t, "the stuck value", table.Facts[4].Stuck[0], 100, 0)
	testkit.Near(t, "its share", table.Facts[4].StuckShare, 1.0/11, 0.002)
}

func TestAValueThatFollowsTheSceneIsFlat(t *testing.T) {
	c := ramp()
	for i, v := range c.Data {
		c.Data[i] = max(v, 105)
	}
	table := measure(c, nil)
	testkit.Near(t, "the floor", table.Facts[4].Flat[0], 105, 0)
	if table.Facts[4].Stuck != nil {
		t.Error("the floor was taken for a fault")
	}
}

func TestAValueThatFillsAFieldIsFlat(t *testing.T) {
	c := ramp()
	for pixel := range 10 * 10 {
		c.Set(4, 5+pixel/10, 25+pixel%10, 100)
	}
	if facts := measure(c, nil).Facts[4]; facts.Stuck != nil || len(facts.Flat) != 1 {
		t.Errorf("got the stuck values %v and the flat ones %v", facts.Stuck, facts.Flat)
	}
}

func TestOnlyATinyCubeTakesTheScenesUnits(t *testing.T) {
	units := make([]kernel.Band, 9)
	for b := range units {
		units[b] = kernel.Band{Centre: 50, Gain: 0.25}
	}
	tiny := ramp().Crop(cube.Window{Width: 5, Height: 5})
	testkit.Near(t, "a tiny cube's centre", measure(tiny, units).Params[0].Centre, 50, 0)
	testkit.Near(t, "a larger one's", measure(ramp(), units).Params[0].Centre, 119.5, 1)
}

func TestOddsAreTheRatioOfTheTwoDensitiesAtZero(t *testing.T) {
	table := Table{Params: make([]kernel.Band, 2), Facts: []Facts{{span: 4}, {span: 4}}}
	table.SetNoise(0, 0.5, 0.2)
	table.SetNoise(1, 0, 0.2)
	uniform := 0.2 / 4
	gaussian := 0.8 / (0.5 * math.Sqrt(2*math.Pi))
	testkit.Near(t, "the odds", table.Params[0].Odds, uniform/gaussian, 1e-7)
	testkit.Near(t, "the least noise", table.Noise(1), LeastNoise, 1e-9)
}
