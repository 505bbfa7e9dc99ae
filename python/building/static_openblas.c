// What it takes to have OpenBLAS's archive inside the command, or a library that Python loads.
#include <stdlib.h>

// Only the archive shows this. It does nothing when it is called again.
extern void gotoblas_init(void) __attribute__((weak));

// Go starts on a thread of its own while the loader still runs constructors. OpenBLAS's must be over by
// then, or it could undo linalg's setting of one thread.
__attribute__((constructor(101))) static void start_openblas_before_go(void) {
	if (gotoblas_init) gotoblas_init();
}

// OpenBLAS runs on one thread, so it never calls these. Its own have 12 KiB of thread-local arrays,
// and dlopen has no such room for a Go library, whose thread-local storage is static.
void sgemv_thread_n(void) { abort(); }
void dgemv_thread_n(void) { abort(); }

// Fortran's `to = a // b`, padded with blanks. It is all that LAPACK wants of libgfortran here,
// whose own archive cannot go in a shared library.
void _gfortran_concat_string(size_t length, char *to, size_t a_length, const char *a, size_t b_length, const char *b) {
	for (size_t i = 0; i < length; i++) {
		if (i < a_length) to[i] = a[i];
		else if (i < a_length + b_length) to[i] = b[i - a_length];
		else to[i] = ' ';
	}
}
