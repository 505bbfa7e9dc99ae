//go:build cgo

package linalg

/*
#cgo pkg-config: openblas lapacke
#include <cblas.h>
#include <lapacke.h>

// Only the threaded builds of OpenBLAS have this.
extern int blas_thread_shutdown_(void) __attribute__((weak));

// OpenBLAS starts a pool whose idle threads spin, taking a core from our own workers.
static void run_on_caller_thread(void) {
	openblas_set_num_threads(1);
	if (blas_thread_shutdown_) blas_thread_shutdown_();
	LAPACKE_set_nancheck(0);
}
*/
import "C"

func init() { C.run_on_caller_thread() }

func (op Op) blas() C.enum_CBLAS_TRANSPOSE {
	if op {
		return C.CblasTrans
	}
	return C.CblasNoTrans
}

func (m Matrix) pointer() *C.float { return (*C.float)(&m.Data[0]) }

func gemm(c Matrix, opA Op, a Matrix, opB Op, b Matrix, inner int, keep float32) {
	C.cblas_sgemm(C.CblasRowMajor, uint32(opA.blas()), uint32(opB.blas()), C.int(c.Rows), C.int(c.Cols), C.int(inner),
		1, a.pointer(), C.int(a.Stride), b.pointer(), C.int(b.Stride), C.float(keep), c.pointer(), C.int(c.Stride))
}

// eigen returns at least the `count` largest eigenpairs, rising. A symmetric matrix reads the
// same column-major, which spares LAPACKE two transposes and leaves the vectors in rows.
func eigen(a []float64, n, count int) (values, vectors []float64) {
	values = make([]float64, n)
	size, matrix := C.int(n), (*C.double)(&a[0])
	if 4*count > n {
		if C.LAPACKE_dsyevd(C.LAPACK_COL_MAJOR, 'V', 'L', size, matrix, size, (*C.double)(&values[0])) != 0 {
			return nil, nil
		}
		return values, a
	}
	vectors = make([]float64, count*n)
	support := make([]C.int, 2*n)
	var found C.int
	if C.LAPACKE_dsyevr(C.LAPACK_COL_MAJOR, 'V', 'I', 'L', size, matrix, size, 0, 0, size-C.int(count)+1, size, 0,
		&found, (*C.double)(&values[0]), (*C.double)(&vectors[0]), size, &support[0]) != 0 {
		return nil, nil
	}
	return values[:found], vectors
}

// Eigen32 replaces the symmetric matrix a by its eigenvectors, one a row, and returns their eigenvalues.
func Eigen32(a Matrix) []float32 {
	values := make([]float32, a.Rows)
	if C.LAPACKE_ssyevd(C.LAPACK_COL_MAJOR, 'V', 'L', C.int(a.Rows), a.pointer(), C.int(a.Stride), (*C.float)(&values[0])) != 0 {
		clear(values)
	}
	return values
}

// ThinSVD factors the rows x cols matrix a, rows >= cols, and returns U and Vᵀ. It destroys a.
func ThinSVD(a []float64, rows, cols int) (u, vt []float64, ok bool) {
	u, vt = make([]float64, rows*cols), make([]float64, cols*cols)
	values, n := make([]float64, cols), C.int(cols)
	status := C.LAPACKE_dgesdd(C.LAPACK_ROW_MAJOR, 'S', C.int(rows), n, (*C.double)(&a[0]), n,
		(*C.double)(&values[0]), (*C.double)(&u[0]), n, (*C.double)(&vt[0]), n)
	return u, vt, status == 0
}
