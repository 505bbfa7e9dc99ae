package method

import (
	"cmp"
	"context"
	"errors"
	"strings"
	"testing"

	"hsiclean/adaptive"
	"hsiclean/cube"
	"hsiclean/internal/base/fault"
	"hsiclean/internal/scene"
	"hsiclean/srlrtr"
)

func TestFlagsKeepTheirSpelling(t *testing.T) {
	for want, o := range map[string]Options{
		"--method none":                  {Name: "none"},
		"--method adaptive --strength 1": {},
		"--method adaptive --strength 0.5 --rank 3 --stripe-angle 0": {
			Adaptive: adaptive.Options{Strength: 0.5, Rank: 3, StripeAngle: new(0.0)},
		},
		"--method srlrtr --rank 2 --lambda-tv 1e-05 --lambda-s 0.013 --lambda-n 0.1 --lambda-g 0.1 --beta 0.01 " +
			"--beta-growth 1.1 --iterations 50 --tolerance 1e-08 --normalize none": {
			Name: "srlrtr", SRLRTR: new(srlrtr.Real()), Unscaled: true,
		},
	} {
		if got := o.Flags().String(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestWrongChoicesAreUsageErrors(t *testing.T) {
	for want, o := range map[string]Options{
		`there is no method "x"; use adaptive, srlrtr or none`: {Name: "x"},
		"the method adaptive does not use":                     {Unscaled: true},
		"the method srlrtr does not use":                       {Name: "srlrtr", Adaptive: adaptive.Options{Rank: 2}},
		"strength is 11":                                       {Adaptive: adaptive.Options{Strength: 11}},
		"rank is 0":                                            {Name: "srlrtr", SRLRTR: &srlrtr.Options{}},
	} {
		m, err := o.Choose()
		if err == nil {
			err = m.Validate()
		}
		if !errors.Is(err, fault.ErrUsage) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestScalesIgnoreHotPixels(t *testing.T) {
	values := make([]float32, 1000)
	for i := range values {
		values[i] = float32(i % 100)
		if i%50 == 0 {
			values[i] = 1e6
		}
	}
	if scale := robustScale(values); scale.span < 90 || scale.span > 400 {
		t.Errorf("got %+v", scale)
	}
}

func TestAnOverflowIsASolveError(t *testing.T) {
	ctx := context.Background()
	m := newSRLRTR(Options{Unscaled: true})
	s := scene.Scene{Size: scene.Size{Bands: 1, Rows: 2, Columns: 2}, Used: []int{0}}
	plan, planErr := scene.NewPlan(m, s.Size, scene.Limits{}, scene.Overhead{})
	solver, measureErr := m.Measure(ctx, s, plan)
	if err := cmp.Or(planErr, measureErr); err != nil {
		t.Fatal(err)
	}
	huge := &cube.Cube{Bands: 1, Rows: 2, Columns: 2, Data: []float32{1e30, -1e30, 2e30, 0}}
	_, err := solver.Solve(ctx, scene.Tile{Cube: huge})
	if !errors.As(err, new(*scene.SolveError)) {
		t.Fatalf("got %v", err)
	}
}
