// Package linalg is the doorway to BLAS and LAPACK: OpenBLAS with cgo, gonum without. Windows uses
// gonum too, as does any build with the tag gonum, which is for cross-compilers that have no OpenBLAS.
// Matrices are row-major. Every call runs on the caller's thread alone.
package linalg

import "hsiclean/internal/base/buffer"

// Matrix is a view of float32 values. Row i starts at Data[i*Stride].
type Matrix struct {
	Rows, Cols, Stride int
	Data               []float32
}

// Dense views data as a matrix without gaps between its rows.
func Dense(rows, cols int, data []float32) Matrix {
	return Matrix{rows, cols, cols, data[:rows*cols]}
}

// New returns a matrix of zeros.
func New(rows, cols int) Matrix { return Dense(rows, cols, make([]float32, rows*cols)) }

// Row returns row i.
func (m Matrix) Row(i int) []float32 { return m.Data[i*m.Stride : i*m.Stride+m.Cols] }

// Block views rows x cols of m, starting at (row, col).
func (m Matrix) Block(row, col, rows, cols int) Matrix {
	if rows == 0 || cols == 0 {
		return Matrix{Rows: rows, Cols: cols}
	}
	start := row*m.Stride + col
	return Matrix{rows, cols, m.Stride, m.Data[start : start+(rows-1)*m.Stride+cols]}
}

// Top views the first rows of m.
func (m Matrix) Top(rows int) Matrix { return m.Block(0, 0, rows, m.Cols) }

// Op says whether an operand is transposed.
type Op bool

// The two values of Op.
const (
	AsIs       Op = false
	Transposed Op = true
)

// Gemm sets c = op(a) op(b) + keep*c.
func Gemm(c Matrix, opA Op, a Matrix, opB Op, b Matrix, keep float32) {
	inner := a.Cols
	if opA {
		inner = a.Rows
	}
	switch {
	case c.Rows == 0 || c.Cols == 0:
	case inner == 0:
		for i := range c.Rows {
			for j, v := range c.Row(i) {
				c.Row(i)[j] = keep * v
			}
		}
	default:
		gemm(c, opA, a, opB, b, inner, keep)
	}
}

// Eigen returns the `count` largest eigenvalues of the symmetric n x n matrix a, largest first,
// and their eigenvectors as the rows of a count x n array. It destroys a.
// Should LAPACK fail, which takes a non-finite input, all are zero.
func Eigen(a []float64, n, count int) (values, vectors []float64) {
	values, vectors = make([]float64, count), make([]float64, count*n)
	if count == 0 {
		return values, vectors
	}
	rising, rows := eigen(a[:n*n], n, count)
	for k := range min(count, len(rising)) {
		at := len(rising) - 1 - k
		values[k] = rising[at]
		copy(vectors[k*n:(k+1)*n], rows[at*n:])
	}
	return values, vectors
}

// Eigen32Scratch is the scratch that Eigen32 needs for an n x n matrix.
func Eigen32Scratch(n int) int { return 1 + 70*n + 2*n*n }

// SumSymmetric adds up the lower triangles of parts, in order, into a full symmetric matrix.
// It reuses the memory of `old`, which may be nil.
func SumSymmetric(old []float64, parts []Matrix) []float64 {
	n := parts[0].Rows
	sum := buffer.Zeroed(old, n*n)
	for i := range n {
		row := sum[i*n : i*n+i+1]
		for _, part := range parts {
			for j, v := range part.Row(i)[:i+1] {
				row[j] += float64(v)
			}
		}
		for j, v := range row {
			sum[j*n+i] = v
		}
	}
	return sum
}

// Narrow rounds a dense float64 array to a Matrix.
func Narrow(rows, cols int, values []float64) Matrix {
	m := New(rows, cols)
	for i := range m.Data {
		m.Data[i] = float32(values[i])
	}
	return m
}
