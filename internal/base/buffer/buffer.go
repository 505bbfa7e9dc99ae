// Package buffer allocates and reuses the large arrays of the pipeline.
package buffer

import (
	"runtime/debug"
	"strings"
	"unsafe"
)

// Sized returns n elements, reusing old when it is large enough. Their values are unspecified, and so are those of old.
func Sized[T byte | float32 | float64](old []T, n int) []T { return resized(old, n, uncleared) }

// Zeroed is Sized, with every element zero.
func Zeroed[T byte | float32 | float64](old []T, n int) []T {
	if cap(old) >= n {
		clear(old[:n])
	}
	return resized(old, n, func(size int) []byte { return make([]byte, size) })
}

func resized[T byte | float32 | float64](old []T, n int, allocate func(size int) []byte) []T {
	if cap(old) >= n {
		return old[:n]
	}
	size := n * int(unsafe.Sizeof(old[0]))
	if size < HugePage/2 {
		return make([]T, n)
	}
	// The old array would otherwise stay resident beside the new one, until the collector finds it.
	spent := Bytes(old[:cap(old)])
	releasePages(spent[:len(spent)&^(HugePage-1)])
	// Only whole, aligned huge pages can be had. The padding in front is never touched.
	size = (size + HugePage - 1) &^ (HugePage - 1)
	fresh := allocate(size + HugePage)
	fresh = fresh[-uintptr(unsafe.Pointer(&fresh[0]))%HugePage:][:size]
	preferHugePages(fresh)
	return View[T](fresh)[:n]
}

// uncleared is make without its clearing, which touches every page on one thread if any was used before.
// Only a strings.Builder can ask Go for such memory.
func uncleared(size int) []byte {
	var b strings.Builder
	b.Grow(size)
	b.WriteByte(0)
	return unsafe.Slice(unsafe.StringData(b.String()), size)
}

// WidenPages asks for huge pages for the next bytes that the heap grows by, so that small arrays get them too.
// In a virtual machine their page faults take a twentieth of a run. Up to that many more bytes may become resident.
func WidenPages(bytes int64) {
	const most = 1 << 30 // a budget may be far more than the system would grant at once
	Sized[byte](nil, int(min(bytes, most)))
	debug.FreeOSMemory() // the request stays with the addresses
}

// HugePage is the size that large buffers are rounded up to.
const HugePage = 2 << 20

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
