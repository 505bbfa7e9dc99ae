package srlrtr

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"hsiclean/internal/base/buffer"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// projectRow sets one row of the maps to Cᵀ(X + Λ4/β).
func (s *Solver) projectRow(row int) {
	kernel.Mul(s.mapsRow(row), linalg.AsIs, s.spectra, s.row(s.rankTarget, row))
}

// updateMapsAndSmooth is the updates of G and of Z. Neither needs the other, so Z's many
// small jobs fill the cores that G's few large ones leave idle.
func (s *Solver) updateMapsAndSmooth(threshold float32) {
	c := s.observed
	rank := s.spectra.Rows
	waves := linalg.Dense(c.Rows, waveStride(c.Bands, c.Columns), s.waves)
	parallel.For(s.threads(), rank+s.system.jobs(), func(worker, job int) {
		if job >= rank {
			s.system.solve(waves, job-rank)
			return
		}
		abundance := linalg.Dense(c.Rows, rank*c.Columns, s.maps).Block(0, job*c.Columns, c.Rows, c.Columns)
		side := min(c.Rows, c.Columns)
		s.scratch[worker] = buffer.Sized(s.scratch[worker], 2*c.Rows*c.Columns+side*side+linalg.Eigen32Scratch(side))
		shrinkSingularValues(abundance, threshold, s.scratch[worker])
	})
}

// shrinkSingularValues soft-thresholds the singular values of m, through its smaller Gram matrix.
func shrinkSingularValues(m linalg.Matrix, threshold float32, scratch []float32) {
	turned := linalg.Dense(m.Cols, m.Rows, scratch)
	scratch = scratch[m.Rows*m.Cols:]
	kernel.Transpose(turned, m)
	if m.Rows > m.Cols {
		shrinkSingularValues(turned, threshold, scratch)
		kernel.Transpose(m, turned)
		return
	}
	vectors := linalg.Dense(m.Rows, m.Rows, scratch)
	kernel.Mul(vectors, linalg.AsIs, m, turned)
	powers := linalg.Eigen32(vectors, scratch[m.Rows*m.Rows:])
	dropped := 0
	for dropped < len(powers) && powers[dropped] <= threshold*threshold {
		dropped++
	}
	kept := vectors.Block(dropped, 0, m.Rows-dropped, m.Rows)
	along := linalg.Dense(m.Rows, m.Cols, turned.Data).Top(kept.Rows)
	kernel.Mul(along, linalg.AsIs, kept, m)
	for k, power := range powers[dropped:] {
		row := along.Block(k, 0, 1, m.Cols)
		kernel.Combine(row, 1-threshold/float32(math.Sqrt(float64(power))), row, 0, row)
	}
	kernel.Mul(m, linalg.Transposed, kept, along)
}

// updateSpectra is the update of C: the orthonormal matrix nearest to (X + Λ4/β) Gᵀ.
// It reports false if that holds values that are not finite.
func (s *Solver) updateSpectra() bool {
	c := s.observed
	rank := s.spectra.Rows
	parts := s.sumOverRows(rank, func(sum linalg.Matrix, row int, _ []float32) {
		for k := range rank {
			repeated := linalg.Matrix{Rows: c.Bands, Cols: c.Columns, Data: s.mapsRow(row).Row(k)}
			kernel.Dots(sum.Row(k), s.row(s.rankTarget, row), repeated)
		}
	})
	product := make([]float64, c.Bands*rank)
	for _, part := range parts {
		for at, v := range part.Data {
			i := at%c.Bands*rank + at/c.Bands
			product[i] += float64(v)
			if math.IsNaN(product[i]) || math.IsInf(product[i], 0) {
				return false
			}
		}
	}
	u, vt, ok := linalg.ThinSVD(product, c.Bands, rank)
	if !ok {
		return false
	}
	var nearest mat.Dense
	nearest.Mul(mat.NewDense(rank, rank, vt).T(), mat.NewDense(c.Bands, rank, u).T())
	s.spectra = linalg.Narrow(rank, c.Bands, nearest.RawMatrix().Data)
	return true
}
