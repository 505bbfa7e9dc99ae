package work

import (
	"gonum.org/v1/gonum/floats"

	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// A scene may be a thousand times its noise, which float32 products of the bands would lose in their rounding.
// Those of each band less the one before are far smaller, and give the same sums once that is undone in float64.

// AddProducts adds some pixels, which are bands by columns, to a matrix for SumProducts. It uses s.Gram.
func AddProducts(s *Scratch, sums, pixels linalg.Matrix) {
	memory := s.Gram.Matrix(1, kernel.GramScratch+pixels.Rows*pixels.Cols).Data
	differences := linalg.Dense(pixels.Rows, pixels.Cols, memory[kernel.GramScratch:])
	copy(differences.Row(0), pixels.Row(0))
	later := func(m linalg.Matrix) linalg.Matrix { return m.Block(1, 0, m.Rows-1, m.Cols) }
	kernel.Combine(later(differences), 1, later(pixels), -1, pixels.Top(pixels.Rows-1))
	kernel.AddGram(sums, differences, memory[:kernel.GramScratch])
}

// SumProducts returns the Gram matrix, Σ x xᵀ, of all the pixels x that were added to the parts. It reuses some memory.
func SumProducts(memory []float64, parts []linalg.Matrix) []float64 {
	gram, bands := linalg.SumSymmetric(memory, parts), parts[0].Rows
	for b := range bands {
		row := gram[b*bands:][:bands]
		floats.CumSum(row, row)
		if b > 0 {
			floats.Add(row, gram[(b-1)*bands:][:bands])
		}
	}
	return gram
}
