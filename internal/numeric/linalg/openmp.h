#include <dlfcn.h>
#include <stddef.h>

// It is looked up once, because dlsym waits for any library that is being loaded.
static void (*set_openmp_threads)(int);

// An OpenMP build of OpenBLAS forgets openblas_set_num_threads, and asks OpenMP anew on every call.
// That setting belongs to each OS thread, so call this in the same C call as any BLAS or LAPACK routine.
static inline void stay_on_this_thread(void) {
	static __thread int done;
	if (done) return;
	done = 1;
	if (set_openmp_threads) set_openmp_threads(1);
}

static inline void serial_sgemm(enum CBLAS_TRANSPOSE op_a, enum CBLAS_TRANSPOSE op_b, int rows, int cols, int inner,
		const float *a, int a_stride, const float *b, int b_stride, float keep, float *c, int c_stride) {
	stay_on_this_thread();
	cblas_sgemm(CblasRowMajor, op_a, op_b, rows, cols, inner, 1, a, a_stride, b, b_stride, keep, c, c_stride);
}

static inline void serial_dgemm(enum CBLAS_TRANSPOSE op_a, enum CBLAS_TRANSPOSE op_b, int rows, int cols, int inner,
		const double *a, int a_stride, const double *b, int b_stride, double *c, int c_stride) {
	stay_on_this_thread();
	cblas_dgemm(CblasRowMajor, op_a, op_b, rows, cols, inner, 1, a, a_stride, b, b_stride, 0, c, c_stride);
}
