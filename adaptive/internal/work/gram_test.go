package work_test

import (
	"testing"

	"hsiclean/adaptive/internal/testkit"
	"hsiclean/adaptive/internal/work"
	"hsiclean/internal/numeric/linalg"
)

func TestProductsKeepNoiseThatIsFarBelowTheScene(t *testing.T) {
	const pixels, noise = 5000, 1e-4
	gaussian, scene := testkit.Gaussian(), 0.0
	samples := linalg.New(3, pixels)
	for x := range pixels {
		scene = gaussian()
		samples.Row(0)[x], samples.Row(1)[x] = float32(scene), float32(scene+noise*gaussian())
	}
	sums := linalg.New(4, 3)
	work.AddProducts(new(work.Scratch), sums, samples)
	gram := work.SumProducts(nil, []linalg.Matrix{sums})
	testkit.Near(t, "the variance of the bands' difference", (gram[0]-2*gram[1]+gram[4])/pixels/(noise*noise), 1, 0.05)
	testkit.Near(t, "that of an empty band", gram[8], 0, 0)
}
