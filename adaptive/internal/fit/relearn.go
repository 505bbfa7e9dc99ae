package fit

import (
	"gonum.org/v1/gonum/floats"

	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/subspace"
	"hsiclean/adaptive/internal/work"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// relearn corrects the Synthesis of a model that has just been made from rows `visited` apart. A model cannot learn a material
// in a band where it rejects it, and so would go on rejecting it. But the maps explain such a misfit, as they do no
// impulses. So where they explain most of a band's misfit, outliers included, its loadings become those of least squares.
func relearn(in Input, model subspace.Model, visited int) {
	// Unbounded, a glint in a few pixels would set the loadings for all.
	const regressedPixels, largestScore = 3000, 100
	c, terms := in.Cleaned, model.Rank+1
	step := visited * (work.Pieces(in.Mask.Pixels/visited, regressedPixels) | 1)
	s := new(work.Scratch)
	scores := linalg.New(c.Bands, c.Columns)
	normal, products, squares := linalg.New(terms, terms), linalg.New(c.Bands, terms), make([]float32, c.Bands)
	for row := range c.Rows {
		if work.FromEdge(row, c.Rows)%step != 0 {
			continue
		}
		maps := model.Analyse(s, work.Row(c, row))
		fitted := s.Model.Matrix(c.Bands, c.Columns)
		kernel.Mul(fitted, linalg.AsIs, model.Synthesis, maps)
		kernel.Scores(scores, work.Row(in.Observed, row), fitted, in.Bands.Params, largestScore)
		kernel.Dots(squares, scores, scores)
		linalg.Gemm(products, linalg.AsIs, scores, linalg.Transposed, maps, 1)
		linalg.Gemm(normal, linalg.AsIs, maps, linalg.Transposed, maps, 1)
	}
	root := linalg.Whitener(linalg.Widened(normal))
	explained := linalg.Product(linalg.Widened(products), root.T())
	// A weak map is mostly noise, and would explain that of a band by itself.
	for k, power := range model.Powers {
		for band := range c.Bands {
			explained.RawRowView(band)[k] *= stat.Ramp(power, 2, 4)
		}
	}
	changes := linalg.Product(explained, root)
	for band, square := range squares {
		// A clipped sample's misfit is no error of the model.
		if facts := &in.Bands.Facts[band]; square == 0 || facts.HasBound(bands.Lower) || facts.HasBound(bands.Upper) {
			continue
		}
		share := stat.Ramp(floats.Dot(explained.RawRowView(band), explained.RawRowView(band))/float64(square), 0.3, 0.5)
		for k, change := range changes.RawRowView(band) {
			model.Synthesis.Row(band)[k] += float32(share * change * in.Bands.Noise(band))
		}
	}
}
