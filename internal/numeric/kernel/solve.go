package kernel

import "math"

// largestSystem bounds the rows of Solve.
const largestSystem = 64

// Solve takes [A | B], and replaces B by A⁻¹B, by Cholesky's method. A is positive definite, and is spoilt. Only its
// upper triangle counts. Its size is 16, 32, 48 or 64: at these, LAPACK's overhead is several times the arithmetic.
func Solve(system Matrix) {
	n := system.Rows
	if n%4 != 0 || n > largestSystem {
		panic("kernel: Solve was given a size that it does not take")
	}
	if active != portable {
		solveVector(system)
		return
	}
	for i := range n {
		row := system.Row(i)[i:]
		for k := range i {
			subtractScaled(row, system.Row(k)[i], system.Row(k)[i:])
		}
		divide(row, float32(math.Sqrt(float64(row[0]))))
	}
	for i := n - 1; i >= 0; i-- {
		row := system.Row(i)
		for k := i + 1; k < n; k++ {
			subtractScaled(row[n:], row[k], system.Row(k)[n:])
		}
		divide(row[n:], row[i])
	}
}

func subtractScaled(from []float32, factor float32, values []float32) {
	for j, v := range values {
		from[j] -= factor * v
	}
}

func divide(values []float32, by float32) {
	for j := range values {
		values[j] /= by
	}
}
