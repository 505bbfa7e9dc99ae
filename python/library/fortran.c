#include <stddef.h>

// Fortran's `to = a // b`, padded with blanks. It is all that the static LAPACK wants of libgfortran,
// whose own archive cannot go in a shared library.
void _gfortran_concat_string(size_t length, char *to, size_t a_length, const char *a, size_t b_length, const char *b) {
	for (size_t i = 0; i < length; i++) {
		if (i < a_length) to[i] = a[i];
		else if (i < a_length + b_length) to[i] = b[i - a_length];
		else to[i] = ' ';
	}
}
