package work

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// A scene may be a thousand times its noise, which float32 products of the bands would lose in their rounding.
// Those of each band less the one before are far smaller, and give the same sums once that is undone in float64.

// AddProducts adds some pixels, which are bands by columns, to sums for SumProducts. It uses s.General.
// The sums have a row for each band, and one more for the bands' own squares.
func AddProducts(s *Scratch, sums, pixels linalg.Matrix) {
	memory := s.General.Matrix(1, kernel.GramScratch+pixels.Rows*pixels.Cols).Data
	differences := linalg.Dense(pixels.Rows, pixels.Cols, memory[kernel.GramScratch:])
	copy(differences.Row(0), pixels.Row(0))
	later := func(m linalg.Matrix) linalg.Matrix { return m.Block(1, 0, m.Rows-1, m.Cols) }
	kernel.Combine(later(differences), 1, later(pixels), -1, pixels.Top(pixels.Rows-1))
	kernel.AddGram(sums.Top(pixels.Rows), differences, memory[:kernel.GramScratch])
	kernel.Dots(sums.Row(pixels.Rows), pixels, pixels)
}

// SumProducts returns the Gram matrix, Σ x xᵀ, of all the pixels x that were added to the parts. It reuses some memory.
func SumProducts(memory []float64, parts []linalg.Matrix) []float64 {
	bands := parts[0].Cols
	squares := make([]linalg.Matrix, len(parts))
	for i, part := range parts {
		squares[i] = part.Top(bands)
	}
	gram := linalg.SumSymmetric(memory, squares)
	for b := range bands {
		row := gram[b*bands:][:bands]
		floats.CumSum(row, row)
		if b > 0 {
			floats.Add(row, gram[(b-1)*bands:][:bands])
		}
	}
	// An empty band must not be left with the others' rounding.
	const emptyShare = 1e-9
	own := linalg.New(1, bands)
	for _, part := range parts {
		kernel.Add(own, part.Block(bands, 0, 1, bands))
	}
	least := emptyShare * stat.Quantile(slices.Clone(own.Data), 0.9)
	for b, square := range own.Data {
		for other := 0; other < bands && square <= least; other++ {
			gram[b*bands+other], gram[other*bands+b] = 0, 0
		}
	}
	return gram
}
