// Package maps holds the coefficients of a cube's pixels in its spectral subspace, one image for
// each spectrum. The literature calls them eigenimages, or representation coefficient images:
//
//	maps = analysis * cleaned cube
//
// The analysis matrix whitens, so the noise in every map has unit variance. Noise describes how it is
// correlated between pixels.
package maps

import (
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// Border is the mirrored margin that the cosine blocks need.
const Border = kernel.BlockBorder

// Maps holds every map's value for each pixel side by side, so that vectors run across the maps.
// Copies share their values.
type Maps struct {
	Rows, Columns int
	// Each pixel has Depth values, of which the first Count are maps and the rest padding.
	Count, Depth int
	// Padded has one row for each image row, with the Border all round.
	Padded linalg.Matrix
}

// Memory holds the three sets of maps that denoising needs, from one solve to the next.
type Memory struct{ Noisy, Denoised, Spare work.Buffer }

// Depth rounds a count up to whole vectors of the kernels.
func Depth(count int) int { return work.Pieces(count, kernel.BlockMaps) * kernel.BlockMaps }

// PaddedSide is the length of a side in whole block steps, with the Border at both ends.
func PaddedSide(n int) int { return work.Pieces(n, kernel.FineStep)*kernel.FineStep + 2*Border }

// New lays out maps in memory. Their values are unspecified.
func New(rows, columns, count int, memory *work.Buffer) Maps {
	depth := Depth(count)
	// A stride of an odd number of cache lines keeps the rows of a block from competing for one set of the cache.
	const cacheLine = 16
	width := PaddedSide(columns) * depth
	padded := memory.Matrix(PaddedSide(rows), width+cacheLine)
	padded.Cols = width
	return Maps{Rows: rows, Columns: columns, Count: count, Depth: depth, Padded: padded}
}

// Like is New, with the shape of m.
func Like(m Maps, memory *work.Buffer) Maps { return New(m.Rows, m.Columns, m.Count, memory) }

// Run views `count` pixels of a row as a matrix of pixels by maps.
func (m Maps) Run(row, column, count int) linalg.Matrix {
	return linalg.Dense(count, m.Depth, m.Padded.Row(row + Border)[(column+Border)*m.Depth:])
}

// Row is the Run of a whole row.
func (m Maps) Row(row int) linalg.Matrix { return m.Run(row, 0, m.Columns) }

// Column is Row for a column.
func (m Maps) Column(column int) linalg.Matrix {
	return m.Padded.Block(Border, (column+Border)*m.Depth, m.Rows, m.Depth)
}

// Pixel returns one pixel's values.
func (m Maps) Pixel(row, column int) []float32 { return m.Run(row, column, 1).Data }

// MirrorBorder fills the margin with the image's reflection.
func (m Maps) MirrorBorder() {
	mirror := func(row, from, to int) {
		for column := from; column < to; column++ {
			copy(m.Pixel(row, column), m.Pixel(row, work.Mirrored(column, m.Columns)))
		}
	}
	for row := range m.Rows {
		mirror(row, -Border, 0)
		mirror(row, m.Columns, PaddedSide(m.Columns)-Border)
	}
	for row := -Border; row < m.Padded.Rows-Border; row++ {
		if row < 0 || row >= m.Rows {
			copy(m.Padded.Row(row+Border), m.Padded.Row(work.Mirrored(row, m.Rows)+Border))
		}
	}
}

// Project returns the maps of a cube. Analysis has a row for each map, and a column for each band.
func Project(team work.Team, cleaned *cube.Cube, analysis linalg.Matrix, memory *work.Buffer) Maps {
	m := New(cleaned.Rows, cleaned.Columns, analysis.Rows, memory)
	team.Each(m.Rows, func(s *work.Scratch, row int) { m.ProjectRow(s, row, cleaned, analysis) })
	return m
}

// ProjectRow is Project for one row. It uses s.Maps.
func (m Maps) ProjectRow(s *work.Scratch, row int, cleaned *cube.Cube, analysis linalg.Matrix) {
	planar := s.Maps.Matrix(m.Depth, m.Columns)
	clear(planar.Data[m.Count*m.Columns:])
	kernel.Mul(planar.Top(m.Count), linalg.AsIs, analysis, work.Row(cleaned, row))
	kernel.Transpose(m.Row(row), planar)
}
