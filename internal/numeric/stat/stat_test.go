package stat

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestQuantileAgreesWithSorting(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		values, levels, share := make([]float32, 1+random.IntN(60)), 1+random.IntN(40), random.Float64()
		for i := range values {
			values[i] = float32(random.IntN(levels))
		}
		want := slices.Sorted(slices.Values(values))[int(share*float64(len(values)))]
		if got := Quantile(values, share); got != want {
			t.Fatalf("quantile %g of %v is %g, want %g", share, values, got, want)
		}
	}
}
