package kernel

import (
	"sync/atomic"

	"hsiclean/internal/numeric/linalg"
)

// Flops counts the operations of all products, if a benchmark sets it.
var Flops *atomic.Int64

// Matrix is the view that every kernel works on.
type Matrix = linalg.Matrix

// Mul sets c = op(a) b. The solvers' products are thin and already in cache, where a
// BLAS spends more time packing its operands than multiplying them.
func Mul(c Matrix, op linalg.Op, a, b Matrix) { mul(c, op, a, b, false) }

// MulAdd adds op(a) b to c.
func MulAdd(c Matrix, op linalg.Op, a, b Matrix) { mul(c, op, a, b, true) }

func mul(c Matrix, op linalg.Op, a, b Matrix, add bool) {
	if Flops != nil {
		Flops.Add(2 * int64(c.Rows) * int64(c.Cols) * int64(b.Rows))
	}
	switch {
	case active != portable && c.Rows*c.Cols*b.Rows > 0:
		mulVector(c, op, a, b, add)
	case add:
		linalg.Gemm(c, op, a, linalg.AsIs, b, 1)
	default:
		linalg.Gemm(c, op, a, linalg.AsIs, b, 0)
	}
}

// AddGram adds a aᵀ to the lower triangle of gram, and leaves rubbish above it.
// Scratch must hold GramScratch values.
func AddGram(gram, a Matrix, scratch []float32) {
	// A panel is as wide as the product's tile, and stays in the first-level cache.
	const narrowest, deepest = 16, 256
	panelWidth := narrowest
	if Instructions() != "avx2" && Instructions() != "neon" {
		panelWidth = 4 * narrowest
	}
	panelDepth := min(deepest, GramScratch/panelWidth)
	for from := 0; from < a.Cols; from += panelDepth {
		depth := min(panelDepth, a.Cols-from)
		for column := 0; column < a.Rows; column += panelWidth {
			width := min(panelWidth, a.Rows-column)
			panel := Matrix{Rows: depth, Cols: width, Stride: panelWidth, Data: scratch}
			Transpose(panel, a.Block(column, from, width, depth))
			// A wide panel's own first rows need only its left half.
			top := width / (2 * narrowest) * narrowest
			MulAdd(gram.Block(column, column, top, top), linalg.AsIs, a.Block(column, from, top, depth), panel.Block(0, 0, depth, top))
			below := a.Rows - column - top
			MulAdd(gram.Block(column+top, column, below, width), linalg.AsIs, a.Block(column+top, from, below, depth), panel)
		}
	}
}

// GramScratch is the scratch that AddGram needs.
const GramScratch = 8192

// Transpose sets to = fromᵀ.
func Transpose(to, from Matrix) {
	if active != portable {
		transposeVector(to, from)
		return
	}
	for i := range from.Rows {
		for j, v := range from.Row(i) {
			to.Data[j*to.Stride+i] = v
		}
	}
}

// Combine sets to = a*x + b*y. The operands may be the same matrix.
func Combine(to Matrix, a float32, x Matrix, b float32, y Matrix) {
	if active != portable {
		combineVector(to, a, x, b, y)
		return
	}
	for i := range to.Rows {
		out, xs, ys := to.Row(i), x.Row(i), y.Row(i)
		for j := range out {
			out[j] = a*xs[j] + b*ys[j]
		}
	}
}

// Add adds x to `to`.
func Add(to, x Matrix) { Combine(to, 1, to, 1, x) }

// Dots adds the dot product of row i of x and y to sums[i].
func Dots(sums []float32, x, y Matrix) {
	if active != portable {
		dotsVector(sums, x, y)
		return
	}
	for i := range x.Rows {
		var sum float32
		for j, v := range y.Row(i) {
			sum += v * x.Data[i*x.Stride+j]
		}
		sums[i] += sum
	}
}
