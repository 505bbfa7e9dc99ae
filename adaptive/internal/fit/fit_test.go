package fit

import (
	"math"
	"slices"
	"testing"

	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/maps"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/subspace"
	"hsiclean/adaptive/internal/testkit"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

const bandCount, side, sigma = 24, 48, 0.05

// truth has rank 2.
func truth(b, y, x int) float64 {
	return math.Sin(float64(y)/3) + math.Cos(float64(x)/4)*float64(b)/bandCount
}

func input(c *cube.Cube) Input {
	team := testkit.Team()
	valid := mask.Find(team, c)
	table := bands.Measure(team, c, valid, nil, new(work.Buffer))
	flags := new(cube.Flags)
	flags.Reset(c)
	table.Flag(testkit.Team(), c, flags)
	return Input{Observed: c, Flags: flags, Cleaned: c.Clone(), Mask: valid, Bands: table, Rank: subspace.RankRule{Strength: 1}}
}

func noisyTruth() *cube.Cube {
	noise := testkit.Gaussian()
	return testkit.Cube(bandCount, side, side, func(b, y, x int) float64 { return truth(b, y, x) + sigma*noise() })
}

// knownStripes never changes its offsets, and records its updates.
type knownStripes struct {
	offsets linalg.Matrix
	partial []bool
}

func (*knownStripes) ClearSums(int) {}

func (k *knownStripes) Under(int, int) (offsets, sums, weights linalg.Matrix) {
	return k.offsets, linalg.New(bandCount, side), linalg.New(bandCount, side)
}

func (k *knownStripes) Update(_ work.Team, _ []kernel.Band, _ []float64, partial bool) {
	k.partial = append(k.partial, partial)
}

func (*knownStripes) Strength() float64 { return 0 }

func noStripes() *knownStripes { return &knownStripes{offsets: linalg.New(bandCount, side)} }

func settled(t *testing.T, in Input, stripes Stripes) Result {
	team := testkit.Team()
	memory := new(subspace.Memory)
	return Settle(t.Context(), team, in, stripes, Open(t.Context(), team, in, memory), memory)
}

func cleanedError(in Input, b, y, x int) float64 {
	band := in.Bands.Params[b]
	return float64(in.Cleaned.At(b, y, x)/band.Gain+band.Centre) - truth(b, y, x)
}

func TestNoiseImpulsesAndSpectraAreFound(t *testing.T) {
	c := noisyTruth()
	for pixel := 0; pixel < side*side; pixel += 10 {
		c.Line(7, pixel/side)[pixel%side] += float32(pixel%20/5 - 1)
	}
	in := input(c)
	result := settled(t, in, noStripes())
	testkit.Near(t, "the noise", in.Bands.NoiseInCubeUnits()[7], sigma, 0.004)
	testkit.Near(t, "the share of impulses", in.Bands.Facts[7].Impulses, 0.1, 0.02)
	testkit.Near(t, "that of another band", in.Bands.Facts[15].Impulses, 0, 0.005)
	testkit.Near(t, "the share repaired", result.Repaired, 0.1/bandCount, 0.002)
	// A band whose noise was first guessed too low keeps a weak spectrum of its own: up to 2.5, depending on the draw.
	powers := result.Basis.Model.Powers
	if powers[1] < 100 || slices.ContainsFunc(powers[2:], func(power float64) bool { return power > 3 }) {
		t.Errorf("the powers are %.2f; want two of signal, and any others near the noise's 1", powers)
	}
	testkit.Near(t, "the error at an impulse", cleanedError(in, 7, 0, 20), 0, sigma)
}

func TestStripesAreSubtractedAndUpdatedInEachPass(t *testing.T) {
	c := noisyTruth()
	for row := range side {
		c.Line(5, row)[9] += 2 * sigma
	}
	in := input(c)
	stripes := noStripes()
	stripes.offsets.Row(5)[9] = 2 * sigma * in.Bands.Params[5].Gain
	settled(t, in, stripes)
	var mean float64
	for row := range side {
		mean += cleanedError(in, 5, row, 9) / side
	}
	testkit.Near(t, "the stripe left", mean, 0, sigma/2)
	if !slices.Equal(stripes.partial, []bool{false, false, true, true, true}) {
		t.Errorf("the updates were %v", stripes.partial)
	}
}

func TestAFixedRankAppliesOnlyOnceTheFitHasSettled(t *testing.T) {
	in := input(noisyTruth())
	in.Rank.Fixed = 9
	opening := Open(t.Context(), testkit.Team(), in, new(subspace.Memory))
	final := settled(t, in, noStripes())
	if opening.Basis.Model.Rank > 6 || final.Basis.Model.Rank != 9 {
		t.Errorf("the rank went from %d to %d", opening.Basis.Model.Rank, final.Basis.Model.Rank)
	}
}

func TestReweighRepairsAnImpulseThatThePassesNeverSaw(t *testing.T) {
	in := input(noisyTruth())
	result := settled(t, in, noStripes())
	team := testkit.Team()
	denoised := maps.Project(team, in.Cleaned, result.Basis.Model.Analysis, new(work.Buffer))
	noisy := maps.Like(denoised, new(work.Buffer))
	in.Observed.Set(3, 4, 5, 9)
	Reweigh(team, in, noStripes(), result, denoised, noisy)
	testkit.Near(t, "the error", cleanedError(in, 3, 4, 5), 0, sigma)
	testkit.Near(t, "the first map", noisy.Pixel(4, 5)[0], float64(denoised.Pixel(4, 5)[0]), 1)
}

func TestImpulseShare(t *testing.T) {
	plain, stretched := pass{widen: 1}, pass{widen: 1, overRelax: true}
	for name, test := range map[string]struct {
		weight float32
		pass   pass
		want   float64
	}{
		"as counted": {88, plain, 0.12},
		"stretched":  {88, stretched, 0.144},
		"too many":   {10, stretched, 0.6},
		"none":       {100, stretched, 1e-4},
		"wide gates": {100, pass{widen: 1.5}, 0.05},
	} {
		got := impulseShare(kernel.Tally{Valid: 100, Weight: test.weight}, 0.1, test.pass)
		testkit.Near(t, name, got, test.want, 1e-9)
	}
}

func TestABandThatTheModelHasTakenUpKeepsItsNoise(t *testing.T) {
	for name, test := range map[string]struct {
		leverage float64
		square   float32
		want     float64
	}{
		"a free band, half as noisy": {0, 250, 0.5},
		"taken up, as noisy":         {0.99, 10, 1},
		"taken up, half as noisy":    {0.99, 2.5, 0.5},
		"taken up, seeming noisier":  {0.99, 40, 1},
	} {
		basis := subspace.Basis{Model: subspace.Model{Rank: 1, Leverage: []float64{test.leverage}}, Moments: subspace.Moments{Pixels: 1e9}}
		testkit.Near(t, name, scoreDeviation(kernel.Tally{Valid: 1000, Weight: 1000, Square: test.square}, basis, 0, 1), test.want, 1e-6)
	}
}

func TestEachPassVisitsTheRowsOfTheOneBefore(t *testing.T) {
	for _, size := range [][2]int{{10, 10}, {100, 100}, {244, 244}, {320, 320}, {40, 5000}, {5000, 40}, {2000, 2000}} {
		rows, pixels := size[0], size[0]*size[1]
		few, some := fewRows.step(usualBands, rows, pixels), someRows.step(usualBands, rows, pixels)
		if few%some != 0 || few%2 == 0 || (pixels < 2*somePixels && few != 1) {
			t.Errorf("%v has steps of %d and %d", size, few, some)
		}
	}
}

func TestEveryPassVisitsAllRowsOfFewBands(t *testing.T) {
	if step := fewRows.step(20, 320, 320*320); step != 1 {
		t.Errorf("the step is %d", step)
	}
}

func TestTheCalmestGroundBoundsTheNoise(t *testing.T) {
	const side = 120
	gaussian := testkit.Gaussian()
	// The top is flat and has no noise, and the bottom has a texture of its own in each band.
	c := testkit.Cube(8, side, side, func(b, y, x int) float64 {
		return [...]float64{0, sigma, 10 * sigma}[3*y/side]*gaussian() + truth(b, y/4, x/4)*float64(min(1, 3*y/side))
	})
	flags := new(cube.Flags)
	flags.Reset(c)
	for i := range flags.Data[:len(flags.Data)/3] {
		flags.Data[i] = mask.Flat
	}
	bounds := calmNoise(c, []int{0, 1, 2, 3, 4, 5, 6, 7}, flags, mask.Find(testkit.Team(), c).Voids)
	if len(bounds) != c.Bands || slices.Min(bounds) < 0.8*sigma || slices.Max(bounds) > 1.3*sigma {
		t.Errorf("the bounds are %.3f", bounds)
	}
}

func TestOnlyALoneBandOfMostlyNoiseIsNonGaussian(t *testing.T) {
	table := input(noisyTruth()).Bands
	snr := slices.Repeat([]float64{1}, bandCount)
	snr[8] = 5
	for b := range bandCount {
		table.Facts[b].Impulses = map[bool]float64{true: 0.3, false: 0.01}[b == 2 || b == 8 || b > 15]
	}
	flagNonGaussian(table, snr)
	for b, facts := range table.Facts {
		if facts.NonGaussian != (b == 2) {
			t.Errorf("band %d: %+v", b, facts)
		}
	}
}
