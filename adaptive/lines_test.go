package adaptive_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"hsiclean/adaptive"
	"hsiclean/cube"
	"hsiclean/internal/app/synthetic"
)

func TestADetectorStuckOverARunOfBandsIsFilled(t *testing.T) {
	slow(t)
	const column = 30
	line := cube.Window{X: column, Width: 1, Height: rows}
	for _, stuck := range []float32{0, 0.37, 5} {
		out, result := denoised(t, edited(light, func(b, _, x int, v float32) float32 {
			if x == column && b >= 15 && b < 30 {
				return stuck
			}
			return v
		}), adaptive.Options{})
		if got := mpsnr(clean.Crop(line), out.Crop(line)); got < 42 || !hasDeadLine(result, 22, column) {
			t.Errorf("stuck at %g: the line has %.1f dB; found %v", stuck, got, result.DeadLines)
		}
	}
}

func TestOddAndEvenColumnsAreLevelled(t *testing.T) {
	slow(t)
	alternating := edited(light, func(_, _, x int, v float32) float32 { return v + 0.03*float32(x%2*2-1) })
	costsAtMost(t, 1.5, mpsnr(clean, plainly(t, light)), mpsnr(clean, plainly(t, alternating)))
}

func TestLinesOnTheGroundStay(t *testing.T) {
	slow(t)
	plain := mpsnr(clean, plainly(t, light))
	for name, cover := range map[string]func(y, x int) float64{
		"a road along the rows": func(y, _ int) float64 { return map[bool]float64{true: 1}[y/2 == 20] },
		"slanted crop rows":     func(y, x int) float64 { return 0.05 * (1 + math.Sin(2*math.Pi*(float64(x)+0.4*float64(y))/5)) },
	} {
		scene := edited(clean, func(b, y, x int, v float32) float32 {
			return v + float32(cover(y, x))*(float32(0.5+0.3*math.Sin(float64(b)/4))-v)
		})
		out, result := denoised(t, withGaussian(scene, 0.02), adaptive.Options{})
		if costsAtMost(t, 1.5, plain, mpsnr(scene, out)); result.Faults != nil {
			t.Errorf("%s: found %v", name, result.Faults)
		}
	}
}

func TestASmoothSceneIsNotTakenForGains(t *testing.T) {
	const count, height, width = 60, 40, 50
	smooth := edited(cube.New(count, height, width), func(b, y, x int, _ float32) float32 {
		place := float64(b) / (count - 1)
		v := 0.2 + 0.1*math.Sin(float64(x)/5+float64(y)/9)*math.Cos(3*place) + 0.1*float64(y)/height*math.Sin(7*place)
		if x > width/3 && y < height/4 {
			v += 0.1 * place
		}
		return float32(v)
	})
	for _, o := range []adaptive.Options{{}, {RepairOnly: true}} {
		if _, result := denoised(t, withGaussian(smooth, 0.004), o); result.Faults != nil {
			t.Errorf("found %v", result.Faults)
		}
	}
}

func TestFewBandsAreNotTakenToShareTheirNoise(t *testing.T) {
	few := edited(cube.New(9, rows, columns), func(b, y, x int, _ float32) float32 { return clean.At(7*b, y, x) })
	_, result := denoised(t, withGaussian(few, 0.002), adaptive.Options{})
	if _, found := faultOf(result, adaptive.BandCorrelation); found {
		t.Errorf("found %v", result.Faults)
	}
}

func TestAConstantRowAcrossDeadColumnsIsNotDeadUnlessItIsZero(t *testing.T) {
	slow(t)
	_, result := denoised(t, edited(light, func(b, y, x int, v float32) float32 {
		switch {
		case b%8 == 5 && x == 20+b:
			return 0
		case y == 50 && b > 55:
			return 1.5 // a saturated road
		}
		return v
	}), adaptive.Options{StripeAngle: new(0.0)})
	if len(result.DeadLines) != 8 {
		t.Errorf("found %v", result.DeadLines)
	}
}

func TestAStraightEdgeStaysHoweverTheBandsNoiseDiffers(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	truth := edited(synthetic.Scene(64, 80, 80, 1), func(b, _, x int, v float32) float32 {
		return v/10 + float32(x/40)*float32(0.3+0.1*math.Sin(float64(b)/9))
	})
	seen := edited(truth, func(b, _, _ int, v float32) float32 {
		return v + float32(map[bool]float64{true: 0.002, false: 0.04}[b%3 == 0]*random.NormFloat64())
	})
	out, result := denoised(t, seen, adaptive.Options{})
	if left := distance(out, truth, 10) / distance(seen, truth, 10); left > 0.3 || result.BandFallbacks != nil {
		t.Errorf("%.2f of the error is left, with the faults %v", left, result.Faults)
	}
}
