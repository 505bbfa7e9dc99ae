package linalg

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestLeadingAgreesWithEigenAboveTheNoise(t *testing.T) {
	const n, pixels, count = 320, 1500, 8
	strengths := []float64{1000, 30, 3, 1.6, 1.5}
	random := rand.New(rand.NewPCG(1, 2))
	samples := mat.NewDense(n, pixels, nil)
	samples.Apply(func(band, _ int, _ float64) float64 {
		if band < len(strengths) {
			return strengths[band] * random.NormFloat64()
		}
		return random.NormFloat64()
	}, samples)
	covariance := Product(samples, samples.T()).RawMatrix().Data
	want, wantVectors := Eigen(slices.Clone(covariance), n, count)
	got, vectors := Leading(covariance, n, count)
	for k := range strengths {
		likeness := math.Abs(floats.Dot(vectors[k*n:][:n], wantVectors[k*n:][:n]))
		if math.Abs(got[k]/want[k]-1) > 1e-4 || likeness < 0.999 {
			t.Errorf("value %d is %g, not %g, and its vector has the likeness %g", k, got[k], want[k], likeness)
		}
	}
}

func TestLeadingGivesOrthonormalVectorsWhereAllAreEqual(t *testing.T) {
	const n, count = 320, 3
	for _, level := range []float64{0, 2} {
		matrix := Identity(n)
		matrix.Scale(level, matrix)
		values, rows := Leading(matrix.RawMatrix().Data, n, count)
		vectors := mat.NewDense(count, n, rows)
		if math.Abs(values[count-1]-level) > 1e-9 || !mat.EqualApprox(Product(vectors, vectors.T()), Identity(count), 1e-9) {
			t.Errorf("at %g the values are %v", level, values)
		}
	}
}
