//go:build cgo

package kernel

const neon = portable + 1

var pathNames = [...]string{"none", "neon"}

// Every arm64 CPU has NEON.
func widestPath() path { return neon }
