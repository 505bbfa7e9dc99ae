package smile

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"hsiclean/internal/base/parallel"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

const (
	// groundComponents stand for the ground. More would start to hold the smile, and a short smooth spectrum has few.
	groundComponents, bandsPerComponent = 7, 4
	// A sample that misfits by more deviations, as an impulse or a dead line does, counts as if it lay there.
	largestMisfit = 4
)

// curves hold each band's coefficients of the polynomials across the track.
type curves struct {
	// doubt is half the difference between those of the two halves of the track.
	whole, doubt linalg.Matrix
	// pulls are those of pullsOf.
	pulls linalg.Matrix
}

func newCurves(bands int) curves {
	return curves{linalg.New(bands, degree), linalg.New(bands, degree), linalg.New(bands, pullCount)}
}

func (c curves) add(more curves) {
	kernel.Add(c.whole, more.whole)
	kernel.Add(c.doubt, more.doubt)
	kernel.Add(c.pulls, more.pulls)
}

func spread(coefficients linalg.Matrix, t track) linalg.Matrix {
	byLine := linalg.New(coefficients.Rows, t.count)
	linalg.Gemm(byLine, linalg.AsIs, coefficients, linalg.AsIs, t.curves, 0)
	return byLine
}

// randomErrors are those of noise and ground, in each band's profile.
func (c curves) randomErrors(t track) []float64 {
	doubts := spread(c.doubt, t)
	errors := make([]float64, doubts.Rows)
	for band := range errors {
		errors[band] = stat.RootMeanSquare(doubts.Row(band))
	}
	return errors
}

func (c curves) errors(t track) []float64 {
	errors := c.randomErrors(t)
	for band, fixed := range c.patternErrors(t) {
		errors[band] = math.Hypot(errors[band], fixed)
	}
	return errors
}

// profiles are bands by lines, each shrunk by its error.
func (c curves) profiles(t track, errors []float64) linalg.Matrix {
	profiles := spread(c.whole, t)
	for band, doubt := range errors {
		row := profiles.Block(band, 0, 1, t.count)
		belief := stat.Ramp(1-math.Pow(doubt/stat.RootMeanSquare(row.Row(0)), 2), 0, 1)
		kernel.Combine(row, float32(belief), row, 0, row)
	}
	return profiles
}

// regression gives each band's sharp part, as a share of its smooth part, across the track.
type regression struct {
	curves
	// variances are those of a pixel's misfit.
	variances []float64
}

// gains are bands by lines.
func (r regression) gains(t track) linalg.Matrix {
	const largest = 0.5
	gains := r.profiles(t, r.randomErrors(t)) // a gain is as real if the detectors made it
	for i, v := range gains.Data {
		gains.Data[i] = 1 + max(-largest, min(largest, v))
	}
	return gains
}

// ground returns a constant and the strongest components of smooth spectra, with `spare` rows before them.
func ground(low linalg.Matrix, spare int) linalg.Matrix {
	count := min(groundComponents, low.Rows/bandsPerComponent)
	gram := linalg.New(low.Rows, low.Rows)
	linalg.Gemm(gram, linalg.AsIs, low, linalg.Transposed, low, 0)
	_, axes := linalg.Principal(linalg.Widened(gram), count)
	terms := linalg.New(spare+count+1, low.Cols)
	linalg.Gemm(terms.Block(spare, 0, count, low.Cols), linalg.AsIs, linalg.Rounded(axes), linalg.AsIs, low, 0)
	for k := spare; k < spare+count; k++ { // float32 sums need terms that are alike in size, and unlike the constant
		mean := stat.Mean(terms.Row(k))
		for i := range terms.Row(k) {
			terms.Row(k)[i] -= mean
		}
		row := terms.Block(k, 0, 1, low.Cols)
		kernel.Combine(row, float32(1/max(stat.RootMeanSquare(terms.Row(k)), 1e-6)), row, 0, row)
	}
	copy(terms.Row(terms.Rows-1), slices.Repeat([]float32{1}, low.Cols))
	return terms
}

func gramOf(terms linalg.Matrix) mat.Matrix {
	const ridge = 1e-6
	gram := linalg.New(terms.Rows, terms.Rows)
	linalg.Gemm(gram, linalg.AsIs, terms, linalg.Transposed, terms, 0)
	for k := range gram.Rows {
		gram.Row(k)[k] += ridge * float32(terms.Cols)
	}
	return linalg.Widened(gram)
}

// leastSquares returns the coefficients of some rows of terms.
func leastSquares(terms linalg.Matrix, values []float32) []float32 {
	products := linalg.New(terms.Rows, 1)
	linalg.Gemm(products, linalg.AsIs, terms, linalg.Transposed, linalg.Dense(1, len(values), values), 0)
	var solution mat.Dense
	if solution.Solve(gramOf(terms), linalg.Widened(products)) != nil {
		return make([]float32, terms.Rows)
	}
	return linalg.Rounded(&solution).Data
}

// tame fits the values, and draws their outliers in. It returns what is left of them, and its variance.
func tame(terms linalg.Matrix, values []float32) (misfits []float32, variance float64) {
	misfits = make([]float32, len(values))
	for range 2 {
		fitted := linalg.Dense(1, len(values), misfits)
		linalg.Gemm(fitted, linalg.AsIs, linalg.Dense(1, terms.Rows, leastSquares(terms, values)), linalg.AsIs, terms, 0)
		kernel.Combine(fitted, 1, linalg.Dense(1, len(values), values), -1, fitted)
		variance = float64(stat.RobustVariance(slices.Clone(misfits)))
		limit := float32(largestMisfit * math.Sqrt(variance))
		for i, misfit := range misfits {
			misfits[i] = max(-limit, min(limit, misfit))
			values[i] += misfits[i] - misfit
		}
	}
	return misfits, variance
}

func (s *sample) regress(spectra linalg.Matrix, t track, threads int) regression {
	// With the pixels in their order along the track, each half is a block.
	order := bandlist.Indices(len(s.pixels))
	along := func(i int) float64 { return t.along(s.pixels[i].row, s.pixels[i].column) }
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(along(a), along(b)) })
	ratios := relative(spectra)
	for band := range ratios.Rows {
		copy(ratios.Row(band), bandlist.Pick(ratios.Row(band), order))
	}
	high, low := s.split(ratios)
	shared := ground(low, degree)
	r := regression{curves: newCurves(spectra.Rows), variances: make([]float64, spectra.Rows)}
	pixels, half := bandlist.Pick(s.pixels, order), len(order)/2
	parallel.For(threads, spectra.Rows, func(_, band int) {
		if !s.runs.holds(band) {
			return
		}
		terms := linalg.Dense(shared.Rows, shared.Cols, slices.Clone(shared.Data))
		for i, p := range pixels {
			line := t.line(p.row, p.column)
			for n := range degree {
				terms.Row(n)[i] = t.curves.Row(n)[line] * low.Row(band)[i]
			}
		}
		values := high.Row(band)
		misfits, variance := tame(terms, values)
		r.variances[band] = variance
		copy(r.pulls.Row(band), pullsOf(terms, misfits, pixels, t))
		copy(r.whole.Row(band), leastSquares(terms, values))
		first := leastSquares(terms.Block(0, 0, terms.Rows, half), values[:half])
		second := leastSquares(terms.Block(0, half, terms.Rows, len(values)-half), values[half:])
		for n := range degree {
			r.doubt.Row(band)[n] = (first[n] - second[n]) / 2
		}
	})
	return r
}

// weightsOf lets a noisy band count less, and no quiet one count for all.
func weightsOf(variances []float64) []float64 {
	usual := stat.Median(slices.DeleteFunc(slices.Clone(variances), func(v float64) bool { return v == 0 }))
	weights := make([]float64, len(variances))
	for band, variance := range variances {
		weights[band] = 1 / max(variance, 4*usual, 1e-12)
	}
	return weights
}

func (r regression) evidence(s *sample) []float64 {
	evidence := weightsOf(r.variances)
	for band, slope := range s.slopes {
		evidence[band] *= float64(slope * slope)
	}
	return evidence
}

const (
	// The shift changes along the spectrum over this share of its span, or more.
	shiftReach = 0.15
	// A band far from any line of the atmosphere takes the shift of its whole spectrometer.
	farWeight = 0.001
	// A gap between bands may hide the border of two spectrometers, so what lies beyond it counts for little.
	acrossGap = 0.02
)

// shifts regresses the curves on the slopes of the mean spectrum, about each band.
func (r regression) shifts(s *sample) curves {
	shifts, weights, wavelengths := newCurves(len(s.slopes)), weightsOf(r.variances), s.runs.wavelengths
	known := slices.DeleteFunc(slices.Clone(wavelengths), math.IsNaN)
	deviation := shiftReach * (slices.Max(known) - slices.Min(known))
	local := linalg.New(len(weights), len(weights))
	for band := range local.Rows {
		var total float64
		for other, slope := range s.slopes {
			if s.runs.holds(band) && s.runs.holds(other) && s.runs.spectrometer[other] == s.runs.spectrometer[band] {
				distance := (wavelengths[other] - wavelengths[band]) / deviation
				nearness := math.Exp(-distance * distance / 2)
				if s.runs.from[other] != s.runs.from[band] {
					nearness *= acrossGap
				}
				weight := weights[other] * (farWeight + nearness)
				local.Row(band)[other] = float32(weight) * slope
				total += weight * float64(slope*slope)
			}
		}
		if row := local.Block(band, 0, 1, local.Cols); total > 0 {
			kernel.Combine(row, float32(1/total), row, 0, row)
		}
	}
	linalg.Gemm(shifts.whole, linalg.AsIs, local, linalg.AsIs, r.whole, 0)
	linalg.Gemm(shifts.doubt, linalg.AsIs, local, linalg.AsIs, r.doubt, 0)
	linalg.Gemm(shifts.pulls, linalg.AsIs, local, linalg.AsIs, r.pulls, 0)
	return shifts
}

// pixelShifts are each pixel's shift times its brightness, in no unit, less what its ground explains.
type pixelShifts struct {
	values, brightness []float32
	// terms are the ground's, after rows to spare for the curves.
	terms linalg.Matrix
}

func (s *sample) pixelShifts(threads int) pixelShifts {
	high, low := s.split(relative(s.spectra))
	terms := ground(low, degree)
	variances := make([]float64, high.Rows)
	parallel.For(threads, high.Rows, func(_, band int) {
		var misfits []float32
		misfits, variances[band] = tame(terms.Block(degree, 0, terms.Rows-degree, terms.Cols), high.Row(band))
		copy(high.Row(band), misfits)
	})
	shifts, brightness := linalg.New(1, high.Cols), linalg.New(1, high.Cols)
	for band, weight := range weightsOf(variances) {
		share := float32(weight) * s.slopes[band]
		kernel.Combine(shifts, 1, shifts, share, high.Block(band, 0, 1, high.Cols))
		kernel.Combine(brightness, 1, brightness, share*s.slopes[band], low.Block(band, 0, 1, low.Cols))
	}
	return pixelShifts{values: shifts.Data, brightness: relative(brightness).Data, terms: terms}
}
