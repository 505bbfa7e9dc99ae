package hsiclean_test

import (
	"bytes"
	"errors"
	"math"
	"os"
	"strings"
	"testing"

	"hsiclean"
	"hsiclean/cube"
	"hsiclean/internal/app/synthetic"
)

func TestLayersCoverEverySampleAndChangeNoByte(t *testing.T) {
	in := noisy(synthetic.Scene(14, 70, 90, 1))
	isMissing := func(row, column int) bool { return column < 12+row/2 }
	for i := range in.Data {
		if isMissing(i/90/14, i%90) {
			in.Data[i] = -9999
		}
	}
	save(t, in, map[string]string{"data ignore value": "-9999", "bbl": "{0" + strings.Repeat(", 1", 13) + "}"})
	plain, _ := denoise(t, "out.bil", hsiclean.Options{Tile: 40})
	var first [2][]byte
	for _, threads := range []int{1, 3} {
		out, _ := denoise(t, "out.bil", hsiclean.Options{Tile: 40, Threads: threads, Uncertainty: "sigma.bil", Flags: "flags.bil"})
		sigma, _ := os.ReadFile("sigma.bil")
		flags, _ := os.ReadFile("flags.bil")
		if threads == 1 {
			first = [2][]byte{sigma, flags}
		}
		if !bytes.Equal(out, plain) || !bytes.Equal(sigma, first[0]) || !bytes.Equal(flags, first[1]) {
			t.Errorf("on %d threads, the output or a layer has other bytes", threads)
		}
	}
	for i, sigma := range like(in, first[0]).Data {
		flag := cube.Flag(first[1][i])
		isRight := sigma > 0 && flag < cube.Passed
		if isMissing(i/90/14, i%90) {
			isRight = math.IsNaN(float64(sigma)) && flag == cube.NoSample
		} else if i/90%14 == 0 {
			isRight = math.IsNaN(float64(sigma)) && flag == cube.Passed
		}
		if !isRight {
			t.Fatalf("sample %d has the uncertainty %g and the flags %b", i, sigma, flag)
		}
	}
}

func TestLayersDoNotShrinkTheTilesOfASmallBudget(t *testing.T) {
	save(t, noisy(synthetic.Scene(24, 330, 200, 1)), nil)
	small := hsiclean.Options{Memory: 170 << 20, Threads: 2}
	_, without := denoise(t, "out.bil", small)
	small.Uncertainty, small.Flags = "sigma.tif", "flags.tif"
	if _, with := denoise(t, "out.bil", small); with.Settings != without.Settings {
		t.Errorf("the settings went from %s to %s", without.Settings, with.Settings)
	}
}

func TestThePapersMethodFlagsImpulsesAndRefusesAnUncertainty(t *testing.T) {
	in := cube.New(20, 40, 40)
	for i := range in.Data {
		in.Data[i] = float32(math.Sin(float64(i%40)/9) * math.Cos(float64(i/40%20)/7+float64(i/800)/11))
	}
	in.Set(7, 20, 20, 5)
	save(t, in, nil)
	denoise(t, "out.bil", hsiclean.Options{Method: hsiclean.SRLRTR, Flags: "flags.bil"})
	flags, _ := os.ReadFile("flags.bil")
	if others := len(flags) - bytes.Count(flags, []byte{0}); cube.Flag(flags[(20*20+7)*40+20]) != cube.Impulse || others > len(flags)/100 {
		t.Errorf("%d samples are flagged, and the impulse has %b", others, flags[(20*20+7)*40+20])
	}
	err := hsiclean.Options{Method: hsiclean.SRLRTR, Uncertainty: "sigma.tif"}.Validate()
	if !errors.Is(err, hsiclean.ErrInvalidOption) || !strings.Contains(err.Error(), "use the method adaptive") {
		t.Errorf("got %v", err)
	}
}
