package srlrtr_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"hsiclean/cube"
	"hsiclean/internal/app/synthetic"
	"hsiclean/quality"
	"hsiclean/srlrtr"
)

func noisyScene(bands, rows, columns int) (clean, noisy *cube.Cube) {
	clean = synthetic.Scene(bands, rows, columns, 1)
	for i := range clean.Data {
		clean.Data[i] *= 2
	}
	noisy = clean.Clone()
	_ = quality.Noise{Case: 3}.Add(noisy)
	return clean, noisy
}

func soft(v, threshold float64) float64 { return v - max(-threshold, min(threshold, v)) }

// textbook is Algorithm 2 with nothing fused, in float64, with D as a dense matrix.
// Vectors are band-major.
func textbook(y []float64, bands, rows, columns int, o srlrtr.Options) []float64 {
	n, rank := len(y), min(o.Rank, bands)
	d := mat.NewDense(3*n, n, nil)
	for i := range n {
		b, r, c := i/(rows*columns), i/columns%rows, i%columns
		for axis, next := range []int{((b+1)%bands*rows+r)*columns + c, (b*rows+(r+1)%rows)*columns + c, (b*rows+r)*columns + (c+1)%columns} {
			d.Set(axis*n+i, i, -1)
			d.Set(axis*n+i, next, d.At(axis*n+i, next)+1)
		}
	}
	var system mat.Dense
	system.Mul(d.T(), d)
	for i := range n {
		system.Set(i, i, system.At(i, i)+1)
	}
	_ = system.Inverse(&system)
	product := func(a mat.Matrix, b mat.Matrix) *mat.Dense {
		var p mat.Dense
		p.Mul(a, b)
		return &p
	}
	apply := func(a mat.Matrix, v []float64) []float64 {
		return product(a, mat.NewVecDense(len(v), v)).RawMatrix().Data
	}
	svd := func(a mat.Matrix) (u *mat.Dense, values []float64, vt mat.Matrix) {
		var f mat.SVD
		var left, right mat.Dense
		f.Factorize(a, mat.SVDThin)
		f.UTo(&left)
		f.VTo(&right)
		return &left, f.Values(nil), right.T()
	}
	each := func(n int, f func(i int) float64) []float64 {
		v := make([]float64, n)
		for i := range v {
			v[i] = f(i)
		}
		return v
	}
	zeros := func(n int) []float64 { return make([]float64, n) }
	x, z, s, noise, ell := y, zeros(n), zeros(n), zeros(n), zeros(3*n)
	dual1, dual2, dual3, dual4 := zeros(n), zeros(n), zeros(3*n), zeros(n)
	u, _, _ := svd(mat.NewDense(bands, n/bands, y))
	spectra := u.Slice(0, bands, 0, rank)
	for k, beta := 0, o.Beta; k < o.Iterations; k, beta = k+1, beta*o.BetaGrowth {
		target := mat.NewDense(bands, n/bands, each(n, func(i int) float64 { return x[i] + dual4[i]/beta }))
		maps := product(spectra.T(), target)
		for r := range rank {
			u, values, vt := svd(mat.NewDense(rows, columns, maps.RawRowView(r)))
			shrunk := each(len(values), func(i int) float64 { return soft(values[i], o.LambdaG/beta) })
			maps.SetRow(r, product(product(u, mat.NewDiagDense(len(shrunk), shrunk)), vt).RawMatrix().Data)
		}
		u, _, vt := svd(product(target, maps.T()))
		spectra = product(u, vt)
		lowRank := product(spectra, maps).RawMatrix().Data
		x = each(n, func(i int) float64 {
			return (y[i] - s[i] - noise[i] + z[i] + lowRank[i] + (dual1[i]+dual2[i]-dual4[i])/beta) / 3
		})
		back := apply(d.T(), each(3*n, func(i int) float64 { return ell[i] + dual3[i]/beta }))
		z = apply(&system, each(n, func(i int) float64 { return x[i] - dual2[i]/beta + back[i] }))
		for i, dz := range apply(d, z) {
			ell[i] = soft(dz-dual3[i]/beta, o.LambdaTV/beta)
			dual3[i] += beta * (ell[i] - dz)
		}
		for i := range n {
			s[i] = soft(y[i]-x[i]-noise[i]+dual1[i]/beta, o.LambdaS/beta)
			noise[i] = (beta*(y[i]-x[i]-s[i]) + dual1[i]) / (beta + 2*o.LambdaN)
			dual1[i] += beta * (y[i] - x[i] - s[i] - noise[i])
			dual2[i] += beta * (z[i] - x[i])
			dual4[i] += beta * (x[i] - lowRank[i])
		}
	}
	return x
}

func TestMatchesTheTextbookAlgorithmAtAnySize(t *testing.T) {
	o := srlrtr.Simulated()
	// A light nuclear norm keeps every map alive; the spectrum of a vanished map is arbitrary.
	o.Rank, o.LambdaG, o.LambdaTV, o.Iterations, o.Tolerance = 3, 1e-4, 2e-3, 25, 0
	for _, size := range [][3]int{{7, 5, 11}, {6, 8, 4}, {5, 1, 13}, {4, 9, 1}, {2, 3, 34}, {1, 6, 7}} {
		bands, rows, columns := size[0], size[1], size[2]
		_, c := noisyScene(bands, rows, columns)
		at := func(i int) float64 { return float64(c.At(i/(rows*columns), i/columns%rows, i%columns)) }
		y := make([]float64, len(c.Data))
		for i := range y {
			y[i] = at(i)
		}
		if _, err := (&srlrtr.Solver{Threads: 3}).Denoise(context.Background(), c, o); err != nil {
			t.Fatal(err)
		}
		for i, want := range textbook(y, bands, rows, columns, o) {
			if math.Abs(at(i)-want) > 1e-3 {
				t.Fatalf("size %v: sample %d is %g, want %g", size, i, at(i), want)
			}
		}
	}
}

func TestThreadsAndReuseDoNotChangeTheResult(t *testing.T) {
	_, noisy := noisyScene(13, 23, 19)
	solver, want := new(srlrtr.Solver), []float32(nil)
	for _, solver.Threads = range []int{1, 2, 7} {
		c := noisy.Clone()
		if _, err := solver.Denoise(context.Background(), c, srlrtr.Simulated()); err != nil {
			t.Fatal(err)
		}
		if want != nil && !slices.Equal(want, c.Data) {
			t.Fatalf("%d threads gave another result", solver.Threads)
		}
		want = c.Data
	}
}

func TestMissingSamplesStayOutOfTheFit(t *testing.T) {
	clean, whole := noisyScene(30, 48, 48)
	holed := whole.Clone()
	for i := range holed.Data {
		if i%48 < 12 || i%17 == 0 {
			holed.Data[i], clean.Data[i] = float32(math.NaN()), float32(math.NaN())
		}
	}
	for _, c := range []*cube.Cube{whole, holed} {
		if _, err := srlrtr.Denoise(context.Background(), c, srlrtr.Simulated()); err != nil {
			t.Fatal(err)
		}
	}
	for i, v := range holed.Data {
		if cube.Missing(v) != cube.Missing(clean.Data[i]) {
			t.Fatalf("sample %d is %g", i, v)
		}
	}
	with, _ := quality.Compare(clean, whole)
	without, _ := quality.Compare(clean, holed)
	if without.MPSNR < with.MPSNR-1.5 {
		t.Fatalf("%.2f dB with holes, %.2f without", without.MPSNR, with.MPSNR)
	}
}

func TestStopsEarlyByToleranceOrCancellation(t *testing.T) {
	_, c := noisyScene(10, 20, 20)
	o := srlrtr.Real()
	o.Iterations, o.Tolerance = 500, 1e-6
	if result, err := srlrtr.Denoise(context.Background(), c.Clone(), o); err != nil || result.Iterations > 100 {
		t.Fatalf("%d iterations, error %v", result.Iterations, err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	result, err := (&srlrtr.Solver{Progress: func(float64) { cancel() }}).Denoise(ctx, c, o)
	if !errors.Is(err, context.Canceled) || result.Iterations != 1 {
		t.Fatalf("%d iterations, error %v", result.Iterations, err)
	}
}

func ExampleDenoise() {
	clean, c := noisyScene(40, 64, 64)
	before, _ := quality.Compare(clean, c)
	if _, err := srlrtr.Denoise(context.Background(), c, srlrtr.Simulated()); err != nil {
		fmt.Println(err)
	}
	after, _ := quality.Compare(clean, c)
	fmt.Println("gained 10 dB:", after.MPSNR > before.MPSNR+10)
	// Output: gained 10 dB: true
}

func TestFixedSpectraAreKept(t *testing.T) {
	_, c := noisyScene(10, 20, 20)
	first, err := srlrtr.Denoise(context.Background(), c.Clone(), srlrtr.Real())
	if err != nil {
		t.Fatal(err)
	}
	part := c.Crop(cube.Window{Width: 9, Height: 7})
	second, err := (&srlrtr.Solver{Spectra: first.Spectra}).Denoise(context.Background(), part, srlrtr.Real())
	if err != nil || !slices.Equal(second.Spectra, first.Spectra) {
		t.Fatalf("got %v, error %v", second.Spectra, err)
	}
}
