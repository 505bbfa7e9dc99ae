package subspace

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/testkit"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
)

const bandCount, side = 24, 64

// spectrum k is of unit length, and orthogonal to the others.
func spectrum(k int) []float64 {
	vector := make([]float64, bandCount)
	for b := range vector {
		vector[b] = math.Cos(math.Pi * float64(k) * (float64(b) + 0.5) / bandCount)
	}
	floats.Scale(1/floats.Norm(vector, 2), vector)
	return vector
}

// twoMaps have variances 100 and 9.
func twoMaps(k, y, x int) float64 {
	return []float64{10 * float64(y%2*2-1), 3 * float64(x%2*2-1)}[k]
}

// scene mixes two spectra by twoMaps, and adds unit noise and whatever `extra` gives.
func scene(extra func(b, y, x int) float64) *cube.Cube {
	noise := testkit.Gaussian()
	first, second := spectrum(0), spectrum(1)
	return testkit.Cube(bandCount, side, side, func(b, y, x int) float64 {
		return 5 + twoMaps(0, y, x)*first[b] + twoMaps(1, y, x)*second[b] + noise() + extra(b, y, x)
	})
}

func nothing(int, int, int) float64 { return 0 }

func unitTable() bands.Table {
	return bands.Table{
		Params: slices.Repeat([]kernel.Band{{Gain: 1, Precision: 1}}, bandCount),
		Facts:  slices.Repeat([]bands.Facts{{CleanedNoise: 1}}, bandCount),
	}
}

var automatic = RankRule{Strength: 1}

func fitted(c *cube.Cube, memory *Memory) (Basis, Bins) {
	sums := Sums{Values: make([]float32, bandCount), Grams: NewGrams(bandCount, memory), Visited: side * side, Pixels: side * side}
	bins := NewBins(c, side*side, memory)
	s := new(work.Scratch)
	for row := range side {
		sums.Grams.Add(s, 0, work.Row(c, row))
		bins.RowDone(s, c, row)
		for i, v := range c.Row(row) {
			sums.Values[i/side] += v
		}
	}
	moments := NewMoments(sums, unitTable(), Mixing{}, Loan{}, 1, memory)
	return Basis{Model: Principal(moments, automatic, MostSpectra, memory), Moments: moments}, bins
}

// captured is the share of a unit vector's energy that lies within the model.
func captured(m Model, vector []float64) float64 {
	left := slices.Clone(vector)
	projectOut(left, m.Vectors)
	return 1 - floats.Dot(left, left)
}

func TestPrincipalFindsTheSpectraAboveTheNoise(t *testing.T) {
	memory := new(Memory)
	basis, _ := fitted(scene(nothing), memory)
	if basis.Model.Rank != 2 {
		t.Fatalf("the rank is %d", basis.Model.Rank)
	}
	testkit.Near(t, "the mean", basis.Moments.Mean[3], 5, 0.05)
	testkit.Near(t, "the first power", basis.Model.Powers[0], 101, 1)
	testkit.Near(t, "the second", basis.Model.Powers[1], 10, 0.3)
	testkit.Near(t, "the second spectrum", captured(basis.Model, spectrum(1)), 1, 0.002)
	testkit.Near(t, "the sum of the Wiener gains", floats.Sum(basis.Model.Leverage), 100.0/101+9.0/10, 0.01)
	for rule, want := range map[RankRule]int{{Fixed: 5}: 5, {Fixed: 99}: bandCount, {Strength: 10}: 1} {
		got := Principal(basis.Moments, rule, MostSpectra, memory).Rank
		if got != want {
			t.Errorf("%+v gave rank %d", rule, got)
		}
	}
}

func TestPredictProjectsOnTheSpectraAboutTheMean(t *testing.T) {
	moments := Moments{Scale: []float64{2, 1}, Mean: []float64{10, 20}}
	c := &cube.Cube{Bands: 2, Rows: 1, Columns: 1, Data: []float32{14, 27}}
	got := newModel(moments, []float64{1, 0}, []float64{4}, wienerGain).Predict(new(work.Scratch), work.Row(c, 0))
	if !slices.Equal(got.Data, []float32{13, 20}) {
		t.Errorf("got %v", got.Data)
	}
}

func TestCompleteFindsWhatSinglePixelsHide(t *testing.T) {
	faint, memory := spectrum(3), new(Memory)
	before, bins := fitted(scene(func(b, _, x int) float64 { return 0.25 * float64(x/32*2-1) * faint[b] }), memory)
	after := Complete(testkit.Team(), before, bins, unitTable().Facts, automatic, memory)
	testkit.Near(t, "the share captured before", captured(before.Model, faint), 0, 0.2)
	testkit.Near(t, "and after", captured(after.Model, faint), 1, 0.25)
}

func TestSmoothingRemovesErrorAndKeepsASharpFeature(t *testing.T) {
	noise := testkit.Gaussian()
	vector := make([]float64, 100)
	for b := range vector {
		vector[b] = 0.01 * noise()
	}
	vector[80] = 1
	smoothSpectrum(vector, slices.Repeat([]float64{1}, 100), 0.01*0.01)
	testkit.Near(t, "the error left", floats.Norm(vector[:60], 2)/math.Sqrt(60), 0, 0.005)
	testkit.Near(t, "the feature", vector[80], 1, 0.01)
}

func TestOrthonormaliseDropsARepeat(t *testing.T) {
	got := orthonormalise([]float64{2, 0, 3, 0, 1, 4}, 2)
	if !slices.Equal(got, []float64{1, 0, 0, 1}) {
		t.Errorf("got %v", got)
	}
}

func TestALoanMakesUpTheMissingPixelsInTheTilesUnits(t *testing.T) {
	scene := Scene{Units: []kernel.Band{{Gain: 1}}, cleanedNoise: []float64{1}, covariance: []float64{3}, pixels: 1000}
	units := []kernel.Band{{Gain: 2}}
	moments := Moments{Scale: []float64{4}, Covariance: []float64{8}, Pixels: 250}
	scene.Lend(units, 1000).blendMoments(&moments)
	testkit.Near(t, "a full tile's covariance", moments.Covariance[0], 8, 0)
	scene.Lend(units, 250).blendMoments(&moments)
	testkit.Near(t, "the covariance", moments.Covariance[0], 0.25*8+0.75*12, 1e-12)
	testkit.Near(t, "the noise", moments.Scale[0], math.Sqrt(0.25*16+0.75*4), 1e-12)
	testkit.Near(t, "the pixels", moments.Pixels, 800, 1e-9)
}

func TestANonGaussianBandIsBoundedByItsNeighbours(t *testing.T) {
	vector := []float64{1, 2, 9, 1}
	boundNonGaussianBands(vector, []float64{4, 4, 1, 4}, []bands.Facts{{}, {}, {NonGaussian: true}, {}})
	if !slices.Equal(vector, []float64{1, 2, 0.75, 1}) {
		t.Errorf("got %v", vector)
	}
}
