// Package srlrtr is Algorithm 2 of Long, Liu, Zeng, Liu, Wen and Zhu, "Hyperspectral Image
// Denoising with Partially Orthogonal Matrix Vector Tensor Factorization".
//
// The observed cube is Y = X + S + N: clean, sparse noise and Gaussian noise. X is R abundance
// maps G times orthonormal spectra C. ADMM solves
//
//	min  λtv‖DX‖₁ + λs‖S‖₁ + λn‖N‖²_F + λg Σ‖G_r‖_*   with  Y = X+S+N,  X = G ×₃ C,  CᵀC = I
//
// where D takes differences along rows, columns and bands, wrapping around. The weights assume
// bands scaled to about 0..1. The package works on arrays alone and builds without cgo.
package srlrtr

import (
	"errors"
	"fmt"
	"math"
)

// Options are the paper's settings. Start from Simulated or Real.
type Options struct {
	Rank     int     // R; a cube with fewer bands uses its band count
	LambdaTV float64 // weight of the total variation
	LambdaS  float64 // weight of the sparse noise
	LambdaN  float64 // weight of the Gaussian noise
	LambdaG  float64 // weight of the maps' nuclear norms

	Beta       float64 // first value of all four penalties
	BetaGrowth float64 // their factor in each iteration
	Iterations int     // the most iterations to run
	Tolerance  float64 // stop when ‖ΔX‖²/‖X‖² is at most this; 0 never stops early
}

// Simulated returns the paper's settings for its simulated noise.
func Simulated() Options {
	return Options{
		Rank: 5, LambdaTV: 2e-4, LambdaS: 0.02, LambdaN: 0.1, LambdaG: 0.1,
		Beta: 0.01, BetaGrowth: 1.1, Iterations: 50, Tolerance: 1e-8,
	}
}

// Real returns the paper's settings for its real scenes.
func Real() Options {
	o := Simulated()
	o.Rank = 2
	o.LambdaTV = 1e-5
	o.LambdaS = 0.013
	return o
}

// Validate reports the first setting that is out of range.
func (o Options) Validate() error {
	settings := []struct {
		name         string
		value, least float64
	}{
		{"rank", float64(o.Rank), 1},
		{"lambda-tv", o.LambdaTV, 0},
		{"lambda-s", o.LambdaS, 0},
		{"lambda-n", o.LambdaN, 0},
		{"lambda-g", o.LambdaG, 0},
		{"beta", o.Beta, 1e-9},
		{"beta-growth", o.BetaGrowth, 1},
		{"iterations", float64(o.Iterations), 1},
		{"tolerance", o.Tolerance, 0},
	}
	for _, setting := range settings {
		if math.IsNaN(setting.value) || setting.value < setting.least || setting.value > 1e9 {
			return fmt.Errorf("%s is %g; use a number from %g to 1e9", setting.name, setting.value, setting.least)
		}
	}
	return nil
}

var errOverflow = errors.New("the solver overflowed; scale the bands to about 0..1")
