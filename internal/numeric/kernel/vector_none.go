//go:build !cgo || !(amd64 || arm64)

package kernel

import "hsiclean/internal/numeric/linalg"

var pathNames = [...]string{"none"}

func widestPath() path { return portable }

// This build has no vector path, so these are never called.
var (
	mulVector            func(c Matrix, op linalg.Op, a, b Matrix, add bool)
	transposeVector      func(to, from Matrix)
	combineVector        func(to Matrix, a float32, x Matrix, b float32, y Matrix)
	dotsVector           func(sums []float32, x, y Matrix)
	solveVector          func(system Matrix)
	shrinkGradientVector func(flow []float32, dual []int16, ahead, here []float32, s GradientStep)
	hartleyVector        func(to, from Matrix, scale float32, p *WavePlan, sources []int32, scratch []float32)
	solveCyclicVector    func(m Matrix, decay, state []float32)
	spectralMedianVector func(to, observed Matrix, bands []Band, scratch []float32)
	scoresVector         func(to, observed, model Matrix, bands []Band, limit float32)
	restoreVector        func(observed, model, cleaned Matrix, bands []Band, floor float32, scratch []float32)
	filterBlocksVector   func(f *BlockFilter)
	addHaarErrorsVector  func(to Matrix, corners [4]Matrix, noise [3]float32, weight float32)
	deviationsVector     func(variances, result, model Matrix, terms []ErrorTerms)
	correctVector        func(row Matrix, f Faults, onward []float32)
	calibrateVector      func(line, gains, offsets []float32, share float32, pinned [2]float32)
	addWeightedVector    func(to, x Matrix, weights []float32)
	addSlopesVector      func(products, squares, row, means, model Matrix, weights []float32)
	stabiliseVector      func(row Matrix, growths []Growth)
	destabiliseVector    func(row Matrix, growths []Growth, removed float32)
	correctAlongVector   func(row Matrix, f Faults, onward []float32)
	addStepsVector       func(s *Steps)
	widenVector          func(to Matrix, from Samples) int
	narrowVector         func(to Samples, from Matrix, low, high float32) int
	foldLinesVector      func(totals, sums, weights, offsets Matrix, precision float32)
	widenRangesVector    func(ranges []Range, row Matrix)
	blendVector          func(row, result Matrix, ranges []Range, shares []float32)
	removedVector        func(to, before, after, offsets Matrix, bands []Band)
	patchSumsVector      func(to Matrix, rows [3]Matrix, limit float32, scratch []float32)
	selectVector         func(places []int32, m Matrix, ranges []Range, within bool) int
	repairVector         func(observed, model, cleaned, offsets Matrix, bands []Band)
	gatherCentredVector  func(to, from Matrix, rows []int32)
	scatterAddVector     func(to Matrix, factor float32, from Matrix, rows []int32)
	nearestVector        func(found []int32, count int, features Matrix, reference int, scratch []float32) int
	updateRowVector      func(r *ADMMRow) (change, norm float32)
	weighVector          func(w *Weighing) (misfit, pixels float32)
)
