// Package buffer allocates and reuses the large arrays of the pipeline.
package buffer

import "unsafe"

// Sized returns n elements, reusing old when it is large enough. Their values are unspecified.
func Sized[T byte | float32 | float64](old []T, n int) []T {
	if cap(old) >= n {
		return old[:n]
	}
	fresh := make([]T, n)
	preferHugePages(Bytes(fresh))
	return fresh
}

// Zeroed is Sized, with every element zero.
func Zeroed[T byte | float32 | float64](old []T, n int) []T {
	if cap(old) >= n {
		clear(old[:n])
	}
	return Sized(old, n)
}

// Bytes returns the memory of values.
func Bytes[T any](values []T) []byte {
	var one T
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(one)))
}

// View returns memory as values of T.
func View[T any](memory []byte) []T {
	var one T
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(memory))), len(memory)/int(unsafe.Sizeof(one)))
}
