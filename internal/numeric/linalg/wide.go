package linalg

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"
)

// The functions here work on gonum's float64 matrices, for covariances whose range is too wide for float32.

// Product multiplies its factors from left to right. Each is a *mat.Dense, or the transpose of one.
func Product(first mat.Matrix, rest ...mat.Matrix) (product *mat.Dense) {
	for _, next := range rest {
		rows, inner := first.Dims()
		_, cols := next.Dims()
		product = mat.NewDense(rows, cols, nil)
		opA, a := operand(first)
		opB, b := operand(next)
		gemm64(product.RawMatrix(), opA, a, opB, b, inner)
		first = product
	}
	return product
}

func operand(m mat.Matrix) (Op, blas64.General) {
	if turned, ok := m.(mat.Transpose); ok {
		return Transposed, turned.Matrix.(*mat.Dense).RawMatrix()
	}
	return AsIs, m.(*mat.Dense).RawMatrix()
}

// Whitener returns the lower triangular W with W·covariance·Wᵀ = I. A singular covariance is first
// given as little on its diagonal as makes it positive definite. One that is not finite gives I.
func Whitener(covariance *mat.Dense) *mat.Dense {
	n, _ := covariance.Dims()
	for ridge := 1e-12; ridge < 1e3; ridge *= 100 {
		w := mat.DenseCopyOf(covariance)
		least := 1e-30 + 1e-6*ridge*mat.Trace(w)/float64(n)
		for i := range n {
			w.Set(i, i, w.At(i, i)*(1+ridge)+least)
			clear(w.RawRowView(i)[i+1:])
		}
		if inverseCholesky(w.RawMatrix().Data, n) && !math.IsNaN(mat.Sum(w)) {
			return w
		}
	}
	return Identity(n)
}

// Identity returns the n x n identity matrix.
func Identity(n int) *mat.Dense {
	m := mat.NewDense(n, n, nil)
	for i := range n {
		m.Set(i, i, 1)
	}
	return m
}

// Principal returns the `count` largest eigenvalues of a symmetric matrix, and their vectors as rows.
func Principal(symmetric *mat.Dense, count int) (values []float64, vectors *mat.Dense) {
	n, _ := symmetric.Dims()
	values, rows := Eigen(mat.DenseCopyOf(symmetric).RawMatrix().Data, n, count)
	return values, mat.NewDense(count, n, rows)
}

// ScaleRows returns a copy of m with each row multiplied by its factor.
func ScaleRows(m mat.Matrix, factor func(row int) float64) *mat.Dense {
	scaled := mat.DenseCopyOf(m)
	rows, _ := scaled.Dims()
	for row := range rows {
		by, values := factor(row), scaled.RawRowView(row)
		for i := range values {
			values[i] *= by
		}
	}
	return scaled
}

// Rounded returns m in float32.
func Rounded(m mat.Matrix) Matrix {
	rows, cols := m.Dims()
	return Narrow(rows, cols, mat.DenseCopyOf(m).RawMatrix().Data)
}

// Eigenvalues returns those of a symmetric matrix, largest first.
func Eigenvalues(symmetric *mat.Dense) []float64 {
	n, _ := symmetric.Dims()
	values := eigenvalues(mat.DenseCopyOf(symmetric).RawMatrix().Data, n)
	slices.Reverse(values)
	return values
}

// Widened returns m in float64.
func Widened(m Matrix) *mat.Dense {
	wide := mat.NewDense(m.Rows, m.Cols, nil)
	for row := range m.Rows {
		values := wide.RawRowView(row)
		for col, v := range m.Row(row) {
			values[col] = float64(v)
		}
	}
	return wide
}
