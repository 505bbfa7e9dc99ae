//go:build cgo && !windows && !gonum

package linalg

/*
#cgo pkg-config: openblas
#cgo CFLAGS: -D_GNU_SOURCE
#cgo LDFLAGS: -ldl
#include <cblas.h>
#include <stdlib.h>
#include <lapack.h>
#include "openmp.h"

// Only the threaded builds of OpenBLAS have this.
extern int blas_thread_shutdown_(void) __attribute__((weak));

// OpenBLAS starts a pool whose idle threads spin, taking a core from our own workers.
static void run_on_caller_thread(void) {
	set_openmp_threads = dlsym(RTLD_DEFAULT, "omp_set_num_threads");
	openblas_set_num_threads(1);
	if (blas_thread_shutdown_) blas_thread_shutdown_();
}

// LAPACK is called directly: loading LAPACKE and the libraries behind it would triple the start-up time.
// Workspaces are the documented sizes, with room for blocking.

static int all_eigen32(int n, float *a, int stride, float *values, float *work, int room) {
	stay_on_this_thread();
	int int_room = 3 + 5 * n, status = -1, *ints = malloc(int_room * sizeof(int));
	if (ints) LAPACK_ssyevd("V", "L", &n, a, &stride, values, work, &room, ints, &int_room, &status);
	free(ints);
	return status;
}

static int largest_eigen(int n, double *a, int first, double *values, double *vectors) {
	stay_on_this_thread();
	int room = 70 * n, int_room = 10 * n, found, status = -1, *ints = malloc(12 * n * sizeof(int));
	double zero = 0, *work = malloc(room * sizeof(double));
	if (work && ints)
		LAPACK_dsyevr("V", "I", "L", &n, a, &n, &zero, &zero, &first, &n, &zero, &found, values, vectors, &n, ints + int_room, work, &room, ints, &int_room, &status);
	free(work), free(ints);
	return status;
}

static int all_eigenvalues(int n, double *a, double *values) {
	stay_on_this_thread();
	int room = 70 * n, status = -1;
	double *work = malloc(room * sizeof(double));
	if (work) LAPACK_dsyev("N", "L", &n, a, &n, values, work, &room, &status);
	free(work);
	return status;
}

// Row-major lower is LAPACK's upper.
static int inverse_cholesky(int n, double *a) {
	stay_on_this_thread();
	int status = -1;
	LAPACK_dpotrf("U", &n, a, &n, &status);
	if (status == 0) LAPACK_dtrtri("U", "N", &n, a, &n, &status);
	return status;
}

static int thin_svd(int rows, int cols, double *a, double *u, double *vt) {
	stay_on_this_thread();
	int room = 5 * cols * cols + 80 * (rows + cols), status = -1, *ints = malloc(8 * cols * sizeof(int));
	double *work = malloc((room + cols) * sizeof(double));
	if (work && ints) LAPACK_dgesdd("S", &rows, &cols, a, &rows, work + room, u, &rows, vt, &cols, work, &room, ints, &status);
	free(work), free(ints);
	return status;
}
*/
import "C"

import (
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"
)

func init() { C.run_on_caller_thread() }

func (op Op) blas() C.enum_CBLAS_TRANSPOSE {
	if op {
		return C.CblasTrans
	}
	return C.CblasNoTrans
}

func (m Matrix) pointer() *C.float { return (*C.float)(&m.Data[0]) }

func gemm(c Matrix, opA Op, a Matrix, opB Op, b Matrix, inner int, keep float32) {
	C.serial_sgemm(opA.blas(), opB.blas(), C.int(c.Rows), C.int(c.Cols), C.int(inner),
		a.pointer(), C.int(a.Stride), b.pointer(), C.int(b.Stride), C.float(keep), c.pointer(), C.int(c.Stride))
}

func gemm64(c blas64.General, opA Op, a blas64.General, opB Op, b blas64.General, inner int) {
	C.serial_dgemm(opA.blas(), opB.blas(), C.int(c.Rows), C.int(c.Cols), C.int(inner),
		(*C.double)(&a.Data[0]), C.int(a.Stride), (*C.double)(&b.Data[0]), C.int(b.Stride), (*C.double)(&c.Data[0]), C.int(c.Stride))
}

// inverseCholesky replaces the lower triangle of a by the inverse of its Cholesky factor.
func inverseCholesky(a []float64, n int) bool {
	return C.inverse_cholesky(C.int(n), (*C.double)(&a[0])) == 0
}

// eigen returns at least the `count` largest eigenpairs, rising. LAPACK is column-major, which
// changes nothing in a symmetric matrix and leaves the vectors in rows.
func eigen(a []float64, n, count int) (values, vectors []float64) {
	if 4*count > n {
		count = n // for many vectors, LAPACK's way to find them all is quicker
	}
	values, vectors = make([]float64, n), make([]float64, count*n)
	if C.largest_eigen(C.int(n), (*C.double)(&a[0]), C.int(n-count+1), (*C.double)(&values[0]), (*C.double)(&vectors[0])) != 0 {
		return nil, nil
	}
	return values[:count], vectors
}

// Eigen32 replaces the symmetric matrix a by its eigenvectors, one a row, and returns their eigenvalues, rising.
// Scratch needs Eigen32Scratch values.
func Eigen32(a Matrix, scratch []float32) []float32 {
	values := make([]float32, a.Rows)
	if C.all_eigen32(C.int(a.Rows), a.pointer(), C.int(a.Stride), (*C.float)(&values[0]), (*C.float)(&scratch[0]), C.int(len(scratch))) != 0 {
		clear(values)
	}
	return values
}

// ThinSVD factors the rows x cols matrix a, rows >= cols, and returns U and Vᵀ.
func ThinSVD(a []float64, rows, cols int) (u, vt []float64, ok bool) {
	transposed := func(values []float64, rows, cols int) []float64 {
		return mat.DenseCopyOf(mat.NewDense(rows, cols, values).T()).RawMatrix().Data
	}
	u, vt = make([]float64, rows*cols), make([]float64, cols*cols)
	status := C.thin_svd(C.int(rows), C.int(cols), (*C.double)(&transposed(a, rows, cols)[0]), (*C.double)(&u[0]), (*C.double)(&vt[0]))
	return transposed(u, cols, rows), transposed(vt, cols, cols), status == 0
}

// eigenvalues returns them rising, or zeros if it fails.
func eigenvalues(a []float64, n int) []float64 {
	values := make([]float64, n)
	if C.all_eigenvalues(C.int(n), (*C.double)(&a[0]), (*C.double)(&values[0])) != 0 {
		clear(values)
	}
	return values
}
