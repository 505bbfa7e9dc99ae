package linalg

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// Lanczos takes two steps for each vector, and this many more.
	spareSteps = 32
	// It pays if the matrix is larger than this, and this many times the steps.
	smallestLanczos, sizePerStep = 300, 4
)

// Leading is Eigen for a covariance with a few strong directions above a bulk of noise. In a large matrix it uses the
// Lanczos method, whose time grows with n² and not n³. Eigenvalues inside the bulk then come out somewhat low.
func Leading(a []float64, n, count int) (values, vectors []float64) {
	steps := 2*count + spareSteps
	if n < max(smallestLanczos, sizePerStep*steps) || count == 0 {
		return Eigen(a, n, count)
	}
	basis, images := krylov(a, n, steps)
	values, mixes := Principal(Product(basis, images.T()), count)
	return values, Product(mixes, basis).RawMatrix().Data
}

// krylov returns orthonormal rows that span the first powers of a on a fixed vector, and a times each.
func krylov(a []float64, n, steps int) (basis, images *mat.Dense) {
	const exhausted = 1e-10
	basis, images = mat.NewDense(steps, n, nil), mat.NewDense(steps, n, nil)
	random := rand.New(rand.NewPCG(0, 0))
	for step := range steps {
		next, earlier := basis.RawRowView(step), basis.RawMatrix().Data[:step*n]
		copy(next, images.RawRowView(max(step-1, 0)))
		before := floats.Norm(next, 2)
		if !(normaliseAgainst(next, earlier) > exhausted*before) { // at the start, or if the powers bring nothing new
			for i := range next {
				next[i] = random.NormFloat64()
			}
			normaliseAgainst(next, earlier)
		}
		for i := range n {
			images.Set(step, i, floats.Dot(a[i*n:][:n], next))
		}
	}
	return basis, images
}

// normaliseAgainst makes a unit vector of what lies outside some orthonormal ones, and returns the length that it had.
func normaliseAgainst(vector, orthonormal []float64) (length float64) {
	for range 2 { // once leaves too much rounding
		for unit := range slices.Chunk(orthonormal, len(vector)) {
			floats.AddScaled(vector, -floats.Dot(vector, unit), unit)
		}
	}
	length = floats.Norm(vector, 2)
	floats.Scale(1/length, vector)
	return length
}
