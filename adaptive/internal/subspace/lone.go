package subspace

import (
	"slices"

	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// Impulses that slip through the early gates give their band a spectrum of its own. The model would then predict them,
// and so keep them for good. Such a spectrum lies mostly in one band, and its map is unrelated from pixel to pixel.
const loneShare, leastCoherence = 0.4, 0.25

// WithoutLoneNoise returns the principal model less such spectra. The rows of `cleaned` that are `step` apart are filled.
func WithoutLoneNoise(model Model, m Moments, cleaned *cube.Cube, step int, hasImpulses func(band int) bool) Model {
	var vectors, powers []float64
	for k, power := range model.Powers {
		vector := model.Vectors[k*cleaned.Bands:][:cleaned.Bands]
		band := slices.IndexFunc(vector, func(v float64) bool { return v*v > loneShare })
		isLone := k > 0 && band >= 0 && hasImpulses(band)
		if !isLone || isCoherent(model.Analysis.Block(k, 0, 1, cleaned.Bands), model.MeanMaps[k], cleaned, step) {
			vectors = append(vectors, vector...)
			powers = append(powers, power)
		}
	}
	if len(powers) == model.Rank {
		return model
	}
	return newModel(m, vectors, powers, wienerGain)
}

// isCoherent looks at one map in some of the rows.
func isCoherent(analysis linalg.Matrix, mean float32, cleaned *cube.Cube, step int) bool {
	const mostRows = 32
	step *= work.Pieces(cleaned.Rows, step*mostRows)
	values := linalg.New(1, cleaned.Columns)
	var products, squares float32
	for row := 0; row < cleaned.Rows; row += step {
		kernel.Mul(values, linalg.AsIs, analysis, work.Row(cleaned, row))
		for x, v := range values.Data[1:] {
			products += (v - mean) * (values.Data[x] - mean)
			squares += (v - mean) * (v - mean)
		}
	}
	return products >= leastCoherence*squares
}
