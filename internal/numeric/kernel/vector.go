//go:build cgo && (amd64 || arm64)

package kernel

/*
#cgo CFLAGS: -O3
#include "kernels.h"

// A path is its number in paths_amd64.go or paths_arm64.go.
#ifdef __aarch64__
#define ON_PATH(name, arguments) name##_neon arguments
#else
#define ON_PATH(name, arguments) path == 2 ? name##_avx512 arguments : name##_avx2 arguments
#endif

#define SPREAD(...) __VA_ARGS__
#define DISPATCH(type, name, parameters, arguments) \
	static type run_##name(int path, SPREAD parameters) { return ON_PATH(name, arguments); }
KERNELS(DISPATCH)
*/
import "C"

import (
	"unsafe"

	"hsiclean/internal/numeric/linalg"
)

func first[To, From any](values []From) *To { return (*To)(unsafe.Pointer(unsafe.SliceData(values))) }

func floats(values []float32) *C.float { return first[C.float](values) }

// view panics as Go code would on a matrix larger than its memory, which C would overrun silently.
func view(m Matrix) C.matrix {
	if m.Rows > 0 && m.Cols > 0 {
		_ = m.Data[(m.Rows-1)*m.Stride+m.Cols-1]
	}
	return C.matrix{floats(m.Data), C.int64_t(m.Rows), C.int64_t(m.Cols), C.int64_t(m.Stride)}
}

func flag(set bool) C.int {
	if set {
		return 1
	}
	return 0
}

func (s GradientStep) c() C.gradient_step {
	return C.gradient_step{C.float(s.Threshold), C.float(s.Release)}
}

func mulVector(c Matrix, op linalg.Op, a, b Matrix, add bool) {
	C.run_mul(C.int(active), view(c), view(a), flag(bool(op)), view(b), flag(add))
}

func transposeVector(to, from Matrix) {
	C.run_transpose(C.int(active), view(to), view(from))
}

func combineVector(to Matrix, a float32, x Matrix, b float32, y Matrix) {
	C.run_combine(C.int(active), view(to), C.float(a), view(x), C.float(b), view(y))
}

func dotsVector(sums []float32, x, y Matrix) {
	C.run_dots(C.int(active), floats(sums), view(x), view(y))
}

func solveVector(system Matrix) {
	C.run_solve(C.int(active), view(system))
}

func shrinkGradientVector(flow []float32, dual []int16, ahead, here []float32, s GradientStep) {
	C.run_shrink_gradient(C.int(active), floats(flow), first[C.short](dual), floats(ahead), floats(here), C.int64_t(len(flow)), s.c())
}

func hartleyVector(to, from Matrix, scale float32, p *WavePlan, sources []int32, scratch []float32) {
	plan := C.wave_plan{C.int64_t(p.Size), floats(p.turns), first[C.int](sources), first[C.int](p.places)}
	C.run_hartley(C.int(active), view(to), view(from), C.float(scale), plan, floats(scratch[:p.Scratch()]))
}

func solveCyclicVector(m Matrix, decay, state []float32) {
	C.run_solve_cyclic(C.int(active), view(m), floats(decay), floats(state))
}

func spectralMedianVector(to, observed Matrix, bands []Band, scratch []float32) {
	C.run_spectral_median(C.int(active), view(to), view(observed), first[C.band](bands), floats(scratch))
}

func scoresVector(to, observed, model Matrix, bands []Band, limit float32) {
	C.run_scores(C.int(active), view(to), view(observed), view(model), first[C.band](bands), C.float(limit))
}

func restoreVector(observed, model, cleaned Matrix, bands []Band, floor float32, scratch []float32) {
	C.run_restore(C.int(active), view(observed), view(model), view(cleaned), first[C.band](bands), C.float(floor), floats(scratch))
}

func filterBlocksVector(f *BlockFilter) {
	C.run_filter_blocks(C.int(active), C.block_filter{
		view(f.Out), view(f.Noisy), view(f.Pilot), C.int64_t(f.Depth), C.int64_t(f.First), C.int64_t(f.Step),
		floats(f.Noise[:]), floats(f.Scratch[:BlockScratch*f.Out.Cols/f.Depth]),
	})
}

func correctVector(row Matrix, f Faults, onward []float32) {
	C.run_correct(C.int(active), view(row), view(f.Gains), view(f.Offsets), view(f.Drift), view(f.Later), floats(onward[:row.Cols]))
}

func calibrateVector(line, gains, offsets []float32, share float32, pinned [2]float32) {
	n := len(line)
	C.run_calibrate(C.int(active), floats(line), floats(gains[:n]), floats(offsets[:n]), C.int64_t(n), C.float(share), C.float(pinned[0]), C.float(pinned[1]))
}

func addWeightedVector(to, x Matrix, weights []float32) {
	C.run_add_weighted(C.int(active), view(to), view(x), floats(weights[:to.Cols]))
}

func addSlopesVector(products, squares, row, means, model Matrix, weights []float32) {
	C.run_add_slopes(C.int(active), view(products), view(squares), view(row), view(means), view(model), floats(weights[:row.Cols]))
}

func stabiliseVector(row Matrix, growths []Growth) {
	C.run_stabilise(C.int(active), view(row), first[C.growth](growths[:row.Rows]))
}

func destabiliseVector(row Matrix, growths []Growth, removed float32) {
	C.run_destabilise(C.int(active), view(row), first[C.growth](growths[:row.Rows]), C.float(removed))
}

func correctAlongVector(row Matrix, f Faults, onward []float32) {
	C.run_correct_along(C.int(active), view(row), view(f.Gains), view(f.Offsets), view(f.Drift), view(f.Later), floats(onward[:row.Cols]))
}

func addStepsVector(s *Steps) {
	pairs := s.Weights.Cols
	C.run_add_steps(C.int(active), C.step_sums{
		components: view(s.Components), terms: first[C.step_terms](s.Terms[:s.Components.Rows]),
		prior: floats(s.Prior[:pairs]), least_roughness: C.float(s.LeastRoughness), offsets: view(s.Offsets), gains: floats(s.Gains[:pairs]),
		weights: view(s.Weights), steps: view(s.Steps), levels: view(s.Levels),
		level_squares: floats(s.LevelSquares[:pairs]), level_steps: floats(s.LevelSteps[:pairs]),
	})
}

// c checks that the samples have the size of m.
func (s Samples) c(m Matrix) C.samples {
	if m.Rows > 0 && m.Cols > 0 {
		s.at(m.Rows-1, m.Cols-1)
	}
	return C.samples{first[C.char](s.Data), C.int64_t(s.Stride), C.int64_t(s.Type), C.float(s.NoData), C.float(s.Missing)}
}

func widenVector(to Matrix, from Samples) int {
	return int(C.run_widen(C.int(active), view(to), from.c(to)))
}

func narrowVector(to Samples, from Matrix, low, high float32) int {
	return int(C.run_narrow(C.int(active), to.c(from), view(from), C.float(low), C.float(high)))
}

func foldLinesVector(totals, sums, weights, offsets Matrix, precision float32) {
	C.run_fold_lines(C.int(active), view(totals), view(sums), view(weights), view(offsets), C.float(precision))
}

func widenRangesVector(ranges []Range, row Matrix) {
	C.run_widen_ranges(C.int(active), first[C.interval](ranges[:row.Rows]), view(row))
}

func blendVector(row, result Matrix, ranges []Range, shares []float32) {
	C.run_blend(C.int(active), view(row), view(result), first[C.interval](ranges[:row.Rows]), floats(shares[:row.Rows]))
}

func removedVector(to, before, after, offsets Matrix, bands []Band) {
	C.run_removed(C.int(active), view(to), view(before), view(after), view(offsets), first[C.band](bands[:to.Rows]))
}

func patchSumsVector(to Matrix, rows [3]Matrix, limit float32, scratch []float32) {
	C.run_patch_sums(C.int(active), view(to), view(rows[0]), view(rows[1]), view(rows[2]), C.float(limit), floats(scratch[:PatchSumsRows*(to.Cols+1)]))
}

func selectVector(places []int32, m Matrix, ranges []Range, within bool) int {
	var isWithin C.int
	if within {
		isWithin = 1
	}
	return int(C.run_select(C.int(active), first[C.int](places), view(m), first[C.interval](ranges[:m.Rows]), isWithin))
}

func repairVector(observed, model, cleaned, offsets Matrix, bands []Band) {
	C.run_repair(C.int(active), view(observed), view(model), view(cleaned), view(offsets), first[C.band](bands[:observed.Rows]))
}

func gatherCentredVector(to, from Matrix, rows []int32) {
	C.run_gather_centred(C.int(active), view(to), view(from), first[C.int](rows))
}

func scatterAddVector(to Matrix, factor float32, from Matrix, rows []int32) {
	C.run_scatter_add(C.int(active), view(to), C.float(factor), view(from), first[C.int](rows))
}

func nearestVector(found []int32, count int, features Matrix, reference int, scratch []float32) int {
	return int(C.run_nearest(C.int(active), first[C.int](found[:count]), C.int64_t(count), view(features), C.int64_t(reference), floats(scratch[:features.Cols])))
}

func updateRowVector(r *ADMMRow) (change, norm float32) {
	var sums [2]float32
	C.run_update_row(C.int(active), C.admm_row{
		bands: C.int64_t(r.Bands), columns: C.int64_t(r.Columns),
		observed: floats(r.Observed), smooth: floats(r.Smooth), low_rank: floats(r.LowRank),
		flow_above: floats(r.FlowAbove), flow_below: floats(r.FlowBelow),
		clean: floats(r.Clean), gaussian: floats(r.Gaussian),
		data_target: floats(r.DataTarget), smooth_target: floats(r.SmoothTarget), rank_target: floats(r.RankTarget),
		band_dual: first[C.short](r.BandDual), column_dual: first[C.short](r.ColumnDual),
		right: floats(r.Right), scratch: floats(r.Scratch[:4*r.Columns+1]),
		gradient: r.Gradient.c(), old_over_new: C.float(r.OldOverNew), new_over_next: C.float(r.NewOverNext),
		sparse_threshold: C.float(r.SparseThreshold), dual_now: C.float(r.DualNow), dual_next: C.float(r.DualNext),
	}, floats(sums[:]))
	return sums[0], sums[1]
}

func weighVector(w *Weighing) (misfit, pixels float32) {
	var sums [2]float32
	C.run_weigh(C.int(active), C.weighing{
		view(w.Observed), view(w.Model), view(w.Cleaned), view(w.Offsets), view(w.LineSum), view(w.LineWeight), floats(w.LineShares[:w.Observed.Cols]),
		first[C.band](w.Bands), first[C.tally](w.Tallies), floats(w.Scratch[:WeighScratch(len(w.Bands), w.Observed.Cols)]),
		C.float(w.Typical), C.float(w.Widen),
	}, floats(sums[:]))
	return sums[0], sums[1]
}

func addHaarErrorsVector(to Matrix, corners [4]Matrix, noise [3]float32, weight float32) {
	C.run_add_haar_errors(C.int(active), view(to), view(corners[0]), view(corners[1]), view(corners[2]), view(corners[3]), floats(noise[:]), C.float(weight))
}

func deviationsVector(variances, result, model Matrix, terms []ErrorTerms) {
	C.run_deviations(C.int(active), view(variances), view(result), view(model), first[C.error_terms](terms[:variances.Rows]))
}
