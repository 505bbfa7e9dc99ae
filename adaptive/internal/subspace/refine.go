package subspace

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/maps"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// IsDoubtful reports spectra whose errors cost enough, beside the noise that their maps keep, to be worth a Refine.
// That wins back a small part of the cost.
func (b Basis) IsDoubtful() bool {
	const leastShare = 0.015
	var kept float64
	for _, power := range b.Model.Powers {
		kept += wienerGain(power)
	}
	return b.lostToErrors() > leastShare*kept
}

// Refine takes one step of alternating least squares: a ridge regression of the residual on each denoised
// map. A weak spectrum was first found from its noisy map, which is mostly noise; the denoised one locates it better.
func Refine(team work.Team, from Basis, cleaned *cube.Cube, denoised maps.Maps, voids mask.Voids, facts []bands.Facts) Basis {
	model := from.Model
	products, squares := normalEquations(team, model, cleaned, denoised, voids)
	// Where the spectra rest partly on the scene, the tile's own pixels get only their share of the say.
	ownShare := 1 - from.Loan.share
	ridge := float64(cleaned.Bands)
	spectra := estimates{vectors: slices.Clone(model.Vectors), variances: make([]float64, model.Rank)}
	step := make([]float64, cleaned.Bands)
	for k := range model.Rank {
		spectra.variances[k] = ownShare / (float64(squares.Row(k)[k]) + ridge)
		for b := range step {
			step[b] = float64(products.Row(b)[k]) / model.Scale[b] * spectra.variances[k]
		}
		step = times(from.Moments.Mixing.whitening, step)
		// Within the model the residual is only the noise that the filter took.
		projectOut(step, model.Vectors)
		floats.Add(spectra.vectors[k*cleaned.Bands:][:cleaned.Bands], step)
	}
	return from.withSmoothed(team, spectra, facts)
}

// normalEquations sums residual * mapsᵀ and maps * mapsᵀ over the pixels, with the maps centred.
func normalEquations(team work.Team, model Model, cleaned *cube.Cube, m maps.Maps, voids mask.Voids) (linalg.Matrix, linalg.Matrix) {
	var products, squares [work.Chunks]linalg.Matrix
	team.Each(work.Chunks, func(s *work.Scratch, chunk int) {
		products[chunk] = linalg.New(cleaned.Bands, m.Depth)
		squares[chunk] = linalg.New(m.Depth, m.Depth)
		from, to := work.ChunkRows(m.Rows, chunk)
		for row := from; row < to; row++ {
			residual := model.Residual(s, cleaned, m, row)
			pixels := m.CentredRow(s, row, model.MeanMaps, voids)
			kernel.MulAdd(products[chunk], linalg.AsIs, residual, pixels)
			kernel.MulAdd(squares[chunk], linalg.Transposed, pixels, pixels)
		}
	})
	for chunk := 1; chunk < work.Chunks; chunk++ {
		kernel.Add(products[0], products[chunk])
		kernel.Add(squares[0], squares[chunk])
	}
	return products[0], squares[0]
}
