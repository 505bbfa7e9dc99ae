package adaptive

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// A stripe that a run of bands shares, as when one spectrometer flickers, has a spectrum of its own,
// and so it is in the maps. It shows there as a mix of maps that is nearly constant along the lines.
// A road does too, but a road shows in most bands.

const (
	// A mix is stripes if the lines' means hold this share of its variance.
	stripeShare = 0.4
	// Nothing is removed unless one mix is beyond doubt, with this share and twice the roughness.
	plainShare = 0.65
	// This much of it must lie in the differences between nearby lines.
	roughShare = 0.2
	// A line is judged against the median of this many around it, which keeps the edges of fields.
	baselineLines = 41
	// A line is a stripe if its size in the median band is below this share of that in the top tenth.
	narrowShare = 0.45
	// A band is left alone unless stripes make this share of its contrast between lines.
	stripedBandShare = 0.2
)

// lineStatistics are sums over the maps.
type lineStatistics struct {
	means      *mat.Dense // lines x maps
	counts     []float64
	covariance *mat.SymDense
}

// sumProducts adds up the outer products of the pixels that `of` gives for each row.
func (t *tile) sumProducts(of func(w *worker, chunk, row int) linalg.Matrix) *mat.SymDense {
	var parts [chunks]linalg.Matrix
	t.each(chunks, func(w *worker, chunk int) {
		parts[chunk] = linalg.New(t.noisy.depth, t.noisy.depth)
		from, to := t.chunkRows(chunk)
		for row := from; row < to; row++ {
			pixels := of(w, chunk, row)
			kernel.MulAdd(parts[chunk], linalg.Transposed, pixels, pixels)
		}
	})
	sum := mat.NewSymDense(t.spectra.rank, nil)
	sum.CopySym(mat.NewSymDense(t.noisy.depth, linalg.SumSymmetric(nil, parts[:])))
	return sum
}

func (t *tile) measureLines() lineStatistics {
	m, s := t.noisy, &t.stripes
	sums, counts := linalg.New(chunks*s.count, m.depth), linalg.New(chunks, s.count)
	l := lineStatistics{means: mat.NewDense(s.count, t.spectra.rank, nil), counts: make([]float64, s.count)}
	l.covariance = t.sumProducts(func(w *worker, chunk, row int) linalg.Matrix {
		shift, _ := s.shift(row)
		pixels := t.centred(w, m, row)
		for column, void := range t.void[row*m.columns:][:m.columns] {
			if !void {
				counts.Row(chunk)[s.first-shift+column]++
			}
		}
		kernel.Add(sums.Block(chunk*s.count+s.first-shift, 0, m.columns, m.depth), pixels)
		return pixels
	})
	for i, count := range counts.Data {
		l.counts[i%s.count] += float64(count)
	}
	l.means.Apply(func(line, k int, _ float64) (sum float64) {
		for chunk := range chunks {
			sum += float64(sums.Row(chunk*s.count + line)[k])
		}
		return sum / max(l.counts[line], 1)
	}, l.means)
	return l
}

// measureContrast returns the covariance of steps across the lines, with the scene's edges discounted.
func (t *tile) measureContrast(l lineStatistics) *mat.SymDense {
	return t.sumProducts(func(w *worker, _, row int) linalg.Matrix {
		steps, weights := t.stepsAcross(w, row, 2, l.means)
		for i, weight := range weights {
			step := steps.Row(i)
			for k := range step {
				step[k] *= weight
			}
		}
		return steps
	})
}

// stripeMixes returns, as columns, the mixes of maps whose variance lies between the lines, or nil.
func (l lineStatistics) stripeMixes() *mat.Dense {
	lines, rank := l.means.Dims()
	var factor mat.Cholesky
	var upper, whitening mat.TriDense
	if !factor.Factorize(l.covariance) {
		return nil
	}
	if factor.UTo(&upper); whitening.InverseTri(&upper) != nil {
		return nil
	}
	var white, between mat.Dense
	white.Mul(l.means, &whitening)
	white.Apply(func(line, _ int, v float64) float64 { return v * math.Sqrt(l.counts[line]) }, &white)
	between.Mul(white.T(), &white)
	shares, vectors := linalg.Eigen(between.RawMatrix().Data, rank, min(rank, lines))
	var kept []float64
	plain := false
	for k := 0; k < len(shares) && shares[k] > stripeShare; k++ {
		var profile mat.VecDense
		vector := vectors[k*rank:][:rank]
		profile.MulVec(&white, mat.NewVecDense(rank, vector))
		// A river or a shore along the lines has a high share too, but changes slowly across them.
		values := profile.RawVector().Data
		jumps := floats.Distance(values[2:], values[:lines-2], 2)
		if rough := jumps * jumps / 2; rough > roughShare {
			kept, plain = append(kept, vector...), plain || (shares[k] > plainShare && rough > 2*roughShare)
		}
	}
	if !plain {
		return nil
	}
	var mixes mat.Dense
	mixes.Mul(&whitening, mat.NewDense(len(kept)/rank, rank, kept).T())
	return &mixes
}

// dropSharedStripes removes such stripes from the maps and from the cleaned cube.
func (t *tile) dropSharedStripes() {
	if !t.stripes.found || t.spectra.rank < 2 || t.observed.Columns < 8 || t.pixels < shortestLine*t.stripes.count {
		return
	}
	l := t.measureLines()
	mixes := l.stripeMixes()
	if mixes == nil {
		return
	}
	// What a mix adds to each map is read from the contrast between lines, where the scene has least say.
	var through, normal, loadings, profiles mat.Dense
	contrast := t.measureContrast(l)
	through.Mul(mixes.T(), contrast)
	normal.Mul(&through, mixes)
	if loadings.Solve(&normal, &through) != nil {
		return
	}
	profiles.Mul(l.means, mixes)
	baselines := runningMedians(&profiles, l.counts)
	profiles.Sub(&profiles, baselines)
	vectors := mat.NewDense(t.spectra.rank, t.observed.Bands, t.spectra.vectors)
	var stripeSpectra mat.Dense
	stripeSpectra.Mul(&loadings, vectors)
	isStripe := narrowLines(&profiles, &stripeSpectra)
	if !slices.Contains(isStripe, true) || !t.keepStripedBands(&stripeSpectra, &normal, vectors, contrast) {
		return
	}
	narrow := func(m *mat.Dense) linalg.Matrix {
		return linalg.Narrow(m.RawMatrix().Rows, m.RawMatrix().Cols, m.RawMatrix().Data)
	}
	t.subtractMixes(narrow(mixes), narrow(&stripeSpectra), narrow(&profiles), narrow(baselines), isStripe)
	t.stripes.unconfirmed = false
	t.result.StripeAngle = t.stripes.angle()
	t.filterCosines() // the pilot has the stripes too
}

func runningMedians(profiles *mat.Dense, counts []float64) *mat.Dense {
	lines, mixes := profiles.Dims()
	medians, window := mat.NewDense(lines, mixes, nil), make([]float64, 0, baselineLines)
	medians.Apply(func(line, k int, _ float64) float64 {
		first := max(0, min(line-baselineLines/2, lines-baselineLines))
		window = window[:0]
		for other := first; other < min(lines, first+baselineLines); other++ {
			if counts[other] > 0 {
				window = append(window, profiles.At(other, k))
			}
		}
		return stat.Median(window)
	}, medians)
	return medians
}

// narrowLines marks the lines whose departure from the baseline is absent from most bands.
func narrowLines(profiles, stripeSpectra *mat.Dense) []bool {
	var inBands mat.Dense
	inBands.Mul(profiles, stripeSpectra)
	lines, bands := inBands.Dims()
	narrow, sizes := make([]bool, lines), make([]float64, bands)
	for line := range narrow {
		for b, v := range inBands.RawRowView(line) {
			sizes[b] = math.Abs(v)
		}
		narrow[line] = stat.Median(sizes) < narrowShare*stat.Quantile(sizes, 0.9)
	}
	return narrow
}

// keepStripedBands zeroes the stripes' spectra in the bands where they are only chance, and turns the
// rest into standard units. It reports whether the rest are some bands, but not most.
func (t *tile) keepStripedBands(stripeSpectra, mixContrast, vectors *mat.Dense, contrast *mat.SymDense) bool {
	mixes, bands := stripeSpectra.Dims()
	striped := 0
	for b := range bands {
		stripe, all := stripeSpectra.ColView(b), vectors.ColView(b)
		scale := 0.0
		if mat.Inner(stripe, mixContrast, stripe) > stripedBandShare*mat.Inner(all, contrast, all) {
			scale = t.moments.scale[b]
			striped++
		}
		for k := range mixes {
			stripeSpectra.Set(k, b, scale*stripeSpectra.At(k, b))
		}
	}
	return striped > 0 && 2*striped < bands
}

// subtractMixes removes each pixel's own value of a mix, since resampling makes a stripe waver between
// lines. It removes no more than the lines around the pixel show, so that targets stay.
func (t *tile) subtractMixes(mixes, stripeSpectra, profiles, baselines linalg.Matrix, isStripe []bool) {
	m, s, rank := t.noisy, &t.stripes, t.spectra.rank
	low, high := linalg.New(s.count, mixes.Cols), linalg.New(s.count, mixes.Cols)
	for line := range s.count {
		for other := max(0, line-1); other <= min(s.count-1, line+1) && isStripe[line]; other++ {
			for k, v := range profiles.Row(other) {
				v *= 2 // a line's mean understates a stripe that wavers
				low.Row(line)[k], high.Row(line)[k] = min(low.Row(line)[k], v), max(high.Row(line)[k], v)
			}
		}
	}
	t.each(m.rows, func(w *worker, row int) {
		shift, _ := s.shift(row)
		pixels := m.run(row, 0, m.columns).Block(0, 0, m.columns, rank)
		change, amounts := sized(&w.scratch, m.columns, rank), sized(&w.model, m.columns, mixes.Cols)
		kernel.Combine(change, 1, pixels, -1, linalg.Matrix{Rows: m.columns, Cols: rank, Data: t.spectra.meanMaps})
		kernel.Mul(amounts, linalg.AsIs, change, mixes)
		for column := range m.columns {
			line := s.first - shift + column
			for k, v := range amounts.Row(column) {
				amounts.Row(column)[k] = -max(low.Row(line)[k], min(high.Row(line)[k], v-baselines.Row(line)[k]))
			}
		}
		planar := sized(&w.maps, mixes.Cols, m.columns)
		kernel.Transpose(planar, amounts)
		kernel.MulAdd(rowOf(t.cleaned, row), linalg.Transposed, stripeSpectra, planar)
		t.projectRow(w, row)
	})
}
