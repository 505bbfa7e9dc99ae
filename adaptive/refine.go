package adaptive

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// refineSpectra regresses the residual on the denoised maps. A weak spectrum was first found from
// its noisy map, which is mostly noise; the denoised one locates it better.
func (t *tile) refineSpectra() {
	m, s, bands := t.pilot, t.spectra, t.observed.Bands
	var products, squares [chunks]linalg.Matrix
	t.each(chunks, func(w *worker, chunk int) {
		products[chunk], squares[chunk] = linalg.New(bands, m.depth), linalg.New(m.depth, m.depth)
		from, to := t.chunkRows(chunk)
		for row := from; row < to; row++ {
			residual := t.pilotModel(w, row)
			kernel.Combine(residual, 1, rowOf(t.cleaned, row), -1, residual)
			pixels := t.centred(w, m, row)
			kernel.MulAdd(products[chunk], linalg.AsIs, residual, pixels)
			kernel.MulAdd(squares[chunk], linalg.Transposed, pixels, pixels)
		}
	})
	for chunk := 1; chunk < chunks; chunk++ {
		kernel.Add(products[0], products[chunk])
		kernel.Add(squares[0], squares[chunk])
	}
	vectors, errors, step := slices.Clone(s.vectors), make([]float64, s.rank), make([]float64, bands)
	for k := range errors {
		// Where the spectra rest partly on the scene, the tile's own pixels get only their share of the say.
		errors[k] = (1 - t.borrowed()) / (float64(squares[0].Row(k)[k]) + float64(bands))
		for b := range step {
			step[b] = float64(products[0].Row(b)[k]) / t.moments.scale[b] * errors[k]
		}
		// Within the model the residual is only the noise that the filter took.
		for vector := range slices.Chunk(s.vectors, bands) {
			floats.AddScaled(step, -floats.Dot(step, vector), vector)
		}
		floats.Add(vectors[k*bands:][:bands], step)
	}
	t.adopt(vectors, errors)
	t.project()
	t.filterCosines()
}

// centred returns one row of the maps less their means, and zero at the voids.
func (t *tile) centred(w *worker, m maps, row int) linalg.Matrix {
	pixels := sized(&w.maps, m.columns, m.depth)
	kernel.Combine(pixels, 1, m.run(row, 0, m.columns), -1, linalg.Matrix{Rows: m.columns, Cols: m.depth, Data: t.spectra.meanMaps})
	for column, void := range t.void[row*m.columns:][:m.columns] {
		if void {
			clear(pixels.Row(column))
		}
	}
	return pixels
}
