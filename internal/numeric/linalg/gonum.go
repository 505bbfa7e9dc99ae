//go:build !cgo || windows || gonum

package linalg

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas32"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

func (op Op) blas() blas.Transpose {
	if op {
		return blas.Trans
	}
	return blas.NoTrans
}

func gemm(c Matrix, opA Op, a Matrix, opB Op, b Matrix, inner int, keep float32) {
	blas32.Implementation().Sgemm(opA.blas(), opB.blas(), c.Rows, c.Cols, inner,
		1, a.Data, a.Stride, b.Data, b.Stride, keep, c.Data, c.Stride)
}

func gemm64(c blas64.General, opA Op, a blas64.General, opB Op, b blas64.General, _ int) {
	blas64.Gemm(opA.blas(), opB.blas(), 1, a, b, 0, c)
}

// inverseCholesky replaces the lower triangle of a by the inverse of its Cholesky factor.
func inverseCholesky(a []float64, n int) bool {
	factor, ok := lapack64.Potrf(blas64.Symmetric{Uplo: blas.Lower, N: n, Stride: n, Data: a})
	return ok && lapack64.Trtri(factor)
}

// eigen returns all eigenpairs, rising, with the vectors in rows.
func eigen(a []float64, n, _ int) (values, vectors []float64) {
	var factors mat.EigenSym
	if !factors.Factorize(mat.NewSymDense(n, a), true) {
		return nil, nil
	}
	var columns mat.Dense
	factors.VectorsTo(&columns)
	return factors.Values(nil), mat.DenseCopyOf(columns.T()).RawMatrix().Data
}

// Eigen32 replaces the symmetric matrix a by its eigenvectors, one a row, and returns their eigenvalues, rising.
func Eigen32(a Matrix, _ []float32) []float32 {
	n := a.Rows
	wide := make([]float64, n*n)
	for i := range wide {
		wide[i] = float64(a.Row(i / n)[i%n])
	}
	exact, vectors := eigen(wide, n, n)
	values := make([]float32, n)
	for i, v := range exact {
		values[i] = float32(v)
		for j := range n {
			a.Row(i)[j] = float32(vectors[i*n+j])
		}
	}
	return values
}

// ThinSVD factors the rows x cols matrix a, rows >= cols, and returns U and Vᵀ.
func ThinSVD(a []float64, rows, cols int) (u, vt []float64, ok bool) {
	var factors mat.SVD
	if !factors.Factorize(mat.NewDense(rows, cols, a), mat.SVDThin) {
		return nil, nil, false
	}
	var left, right mat.Dense
	factors.UTo(&left)
	factors.VTo(&right)
	return left.RawMatrix().Data, mat.DenseCopyOf(right.T()).RawMatrix().Data, true
}

// eigenvalues returns them rising, or zeros if it fails.
func eigenvalues(a []float64, n int) []float64 {
	var factors mat.EigenSym
	if !factors.Factorize(mat.NewSymDense(n, a), false) {
		return make([]float64, n)
	}
	return factors.Values(nil)
}
