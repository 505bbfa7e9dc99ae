package stripes

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"hsiclean/adaptive/internal/maps"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/subspace"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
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
func sumProducts(team work.Team, m maps.Maps, of func(w *work.Scratch, chunk, row int) linalg.Matrix) *mat.SymDense {
	var parts [work.Chunks]linalg.Matrix
	team.Each(work.Chunks, func(w *work.Scratch, chunk int) {
		parts[chunk] = linalg.New(m.Depth, m.Depth)
		from, to := work.ChunkRows(m.Rows, chunk)
		for row := from; row < to; row++ {
			pixels := of(w, chunk, row)
			kernel.MulAdd(parts[chunk], linalg.Transposed, pixels, pixels)
		}
	})
	sum := mat.NewSymDense(m.Count, nil)
	sum.CopySym(mat.NewSymDense(m.Depth, linalg.SumSymmetric(nil, parts[:])))
	return sum
}

func (s *Offsets) measureLines(team work.Team, m maps.Maps, voids mask.Voids, model subspace.Model) lineStatistics {
	sums, counts := linalg.New(work.Chunks*s.count, m.Depth), linalg.New(work.Chunks, s.count)
	l := lineStatistics{means: mat.NewDense(s.count, model.Rank, nil), counts: make([]float64, s.count)}
	l.covariance = sumProducts(team, m, func(w *work.Scratch, chunk, row int) linalg.Matrix {
		shift, _ := s.shift(row)
		pixels := m.CentredRow(w, row, model.MeanMaps, voids)
		for column, void := range voids.Row(row, m.Columns) {
			if !void {
				counts.Row(chunk)[s.first-shift+column]++
			}
		}
		kernel.Add(sums.Block(chunk*s.count+s.first-shift, 0, m.Columns, m.Depth), pixels)
		return pixels
	})
	for i, count := range counts.Data {
		l.counts[i%s.count] += float64(count)
	}
	l.means.Apply(func(line, k int, _ float64) (sum float64) {
		for chunk := range work.Chunks {
			sum += float64(sums.Row(chunk*s.count + line)[k])
		}
		return sum / max(l.counts[line], 1)
	}, l.means)
	return l
}

// measureContrast returns the covariance of steps across the lines, with the scene's edges discounted.
func (s *Offsets) measureContrast(team work.Team, m maps.Maps, voids mask.Voids, l lineStatistics) *mat.SymDense {
	return sumProducts(team, m, func(w *work.Scratch, _, row int) linalg.Matrix {
		steps, weights := s.stepsAcross(w, m, voids, row, 2, l.means)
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

// DropShared removes the stripes that a run of bands shares from the cleaned cube and from its maps.
// It reports whether there were any, which also confirms their direction.
func (s *Offsets) DropShared(team work.Team, cleaned *cube.Cube, m maps.Maps, valid mask.Mask, model subspace.Model) bool {
	if !s.found || model.Rank < 2 || cleaned.Columns < 8 || valid.Pixels < shortestLine*s.count {
		return false
	}
	l := s.measureLines(team, m, valid.Voids, model)
	mixes := l.stripeMixes()
	if mixes == nil {
		return false
	}
	// What a mix adds to each map is read from the contrast between lines, where the scene has least say.
	var through, normal, loadings, profiles mat.Dense
	contrast := s.measureContrast(team, m, valid.Voids, l)
	through.Mul(mixes.T(), contrast)
	normal.Mul(&through, mixes)
	if loadings.Solve(&normal, &through) != nil {
		return false
	}
	profiles.Mul(l.means, mixes)
	baselines := runningMedians(&profiles, l.counts)
	profiles.Sub(&profiles, baselines)
	vectors := mat.NewDense(model.Rank, cleaned.Bands, model.Vectors)
	var stripeSpectra mat.Dense
	stripeSpectra.Mul(&loadings, vectors)
	isStripe := narrowLines(&profiles, &stripeSpectra)
	if !slices.Contains(isStripe, true) || !keepStripedBands(&stripeSpectra, &normal, vectors, contrast, model.Scale) {
		return false
	}
	narrow := func(m *mat.Dense) linalg.Matrix {
		return linalg.Narrow(m.RawMatrix().Rows, m.RawMatrix().Cols, m.RawMatrix().Data)
	}
	s.subtractMixes(team, cleaned, m, model, narrow(mixes), narrow(&stripeSpectra), narrow(&profiles), narrow(baselines), isStripe)
	s.unconfirmed = false
	return true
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
func keepStripedBands(stripeSpectra, mixContrast, vectors *mat.Dense, contrast *mat.SymDense, scales []float64) bool {
	mixes, bands := stripeSpectra.Dims()
	striped := 0
	for b := range bands {
		stripe, all := stripeSpectra.ColView(b), vectors.ColView(b)
		scale := 0.0
		if mat.Inner(stripe, mixContrast, stripe) > stripedBandShare*mat.Inner(all, contrast, all) {
			scale = scales[b]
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
func (s *Offsets) subtractMixes(team work.Team, cleaned *cube.Cube, m maps.Maps, model subspace.Model,
	mixes, stripeSpectra, profiles, baselines linalg.Matrix, isStripe []bool,
) {
	rank := model.Rank
	low, high := linalg.New(s.count, mixes.Cols), linalg.New(s.count, mixes.Cols)
	for line := range s.count {
		for other := max(0, line-1); other <= min(s.count-1, line+1) && isStripe[line]; other++ {
			for k, v := range profiles.Row(other) {
				v *= 2 // a line's mean understates a stripe that wavers
				low.Row(line)[k], high.Row(line)[k] = min(low.Row(line)[k], v), max(high.Row(line)[k], v)
			}
		}
	}
	team.Each(m.Rows, func(w *work.Scratch, row int) {
		shift, _ := s.shift(row)
		pixels := m.Row(row).Block(0, 0, m.Columns, rank)
		change, amounts := w.General.Matrix(m.Columns, rank), w.Model.Matrix(m.Columns, mixes.Cols)
		kernel.Combine(change, 1, pixels, -1, linalg.Matrix{Rows: m.Columns, Cols: rank, Data: model.MeanMaps})
		kernel.Mul(amounts, linalg.AsIs, change, mixes)
		for column := range m.Columns {
			line := s.first - shift + column
			for k, v := range amounts.Row(column) {
				amounts.Row(column)[k] = -max(low.Row(line)[k], min(high.Row(line)[k], v-baselines.Row(line)[k]))
			}
		}
		planar := w.Maps.Matrix(mixes.Cols, m.Columns)
		kernel.Transpose(planar, amounts)
		kernel.MulAdd(work.Row(cleaned, row), linalg.Transposed, stripeSpectra, planar)
		m.ProjectRow(w, row, cleaned, model.Analysis)
	})
}
