// Package kernel holds the inner loops of the solvers.
//
// Each kernel is written twice: in Go, which defines it, and in C on vectors
// (the *_vector.h files), which is compiled once for AVX2 with FMA and once for
// AVX-512. The CPU picks the path at start-up. Without cgo, or off amd64, the Go
// twins run. One call covers a whole image row, so that cgo's cost is negligible.
package kernel

import "os"

type path int32

const (
	portable path = iota
	avx2
	avx512
)

var pathNames = [...]string{"none", "avx2", "avx512"}

var active = choosePath(os.Getenv("HSICLEAN_VECTOR"))

// choosePath lets a cluster of mixed CPUs ask for one path, and so get the same bytes on each node.
func choosePath(limit string) path {
	for p := portable; p < widestPath(); p++ {
		if pathNames[p] == limit {
			return p
		}
	}
	return widestPath()
}

// Instructions names the vector instructions in use.
func Instructions() string { return pathNames[active] }

func clip(v, limit float32) float32 {
	if v > limit {
		return limit
	}
	if v < -limit {
		return -limit
	}
	return v
}

func abs(v float32) float32 { return max(v, -v) }
