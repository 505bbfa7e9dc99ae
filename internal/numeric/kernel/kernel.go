// Package kernel holds the inner loops of the solvers.
//
// Each kernel is written twice: in Go, which defines it, and in C on vectors
// (the *_vector.h files), which is compiled for AVX2 with FMA and for AVX-512 on
// amd64, and for NEON on arm64. The CPU picks the path at start-up. Without cgo, or on
// other CPUs, the Go twins run. One call covers a whole image row, so that cgo's cost
// is negligible.
package kernel

import (
	"math"
	"os"
)

// path counts up from the Go twins to the widest vectors of this kind of CPU.
type path int32

const portable path = 0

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

func abs(v float32) float32 { return math.Float32frombits(math.Float32bits(v) &^ (1 << 31)) }
