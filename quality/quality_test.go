package quality_test

import (
	"math"
	"slices"
	"testing"

	"hsiclean/cube"
	"hsiclean/internal/app/synthetic"
	"hsiclean/quality"
)

func TestScoresOfAKnownError(t *testing.T) {
	clean, other := cube.New(2, 12, 13), cube.New(2, 12, 13)
	for i := range clean.Data {
		row, column := i/26, i%13
		clean.Data[i] = float32(1 + (row*row+3*column)%11)
		other.Data[i] = clean.Data[i] * 1.25
	}
	s, err := quality.Compare(clean, other)
	// The SSIM is scikit-image's, with Gaussian weights and population covariance.
	if err != nil || math.Abs(s.MSSIM-0.951900567) > 1e-8 || math.Abs(s.MPSNR-15.575152058) > 1e-8 || math.Abs(s.ERGAS-28.282924504) > 1e-8 || s.SAM > 1e-5 {
		t.Fatalf("got %+v, error %v", s, err)
	}
	other = clean.Clone()
	other.Data[5] = float32(math.NaN())
	if s, _ := quality.Compare(clean, other); s.MPSNR != quality.PerfectPSNR || math.Abs(s.MSSIM-1) > 1e-9 {
		t.Fatalf("a missing sample counted: %+v", s)
	}
}

func TestNoiseCasesHaveThePapersLevels(t *testing.T) {
	clean := synthetic.Scene(30, 64, 256, 1)
	psnr := func(noiseCase, band int) float64 {
		noisy := clean.Clone()
		_ = quality.Noise{Case: noiseCase, Seed: 3}.Add(noisy)
		s, _ := quality.Compare(clean, noisy)
		return s.Bands[band].PSNR
	}
	if gaussian := psnr(2, 0); math.Abs(gaussian+20*math.Log10(0.15)) > 0.2 {
		t.Errorf("case 2 has %.2f dB", gaussian)
	}
	if one, three, dead, striped := psnr(1, 20), psnr(3, 20), psnr(2, 10), psnr(4, 20); one > three-3 || dead > 16.3 || striped > three-0.1 {
		t.Errorf("case 1 %.2f, case 3 %.2f, dead lines %.2f, stripes %.2f", one, three, dead, striped)
	}
}

func TestNoiseDependsOnTheSeedButNotOnHowBandsAreSplit(t *testing.T) {
	whole, other := synthetic.Scene(4, 9, 9, 1), synthetic.Scene(4, 9, 9, 1)
	last := cube.New(1, 9, 9)
	for row := range 9 {
		copy(last.Line(0, row), whole.Line(3, row))
	}
	_, _, _ = quality.Noise{Case: 4}.Add(whole), quality.Noise{Case: 4}.AddToBands(last, 3, 4), quality.Noise{Case: 4, Seed: 1}.Add(other)
	if !slices.Equal(last.Line(0, 8), whole.Line(3, 8)) || slices.Equal(whole.Data, other.Data) {
		t.Fatal("the noise is not a function of the seed and the band")
	}
}
