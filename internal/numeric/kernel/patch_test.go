package kernel

import (
	"testing"

	"hsiclean/internal/numeric/linalg"
)

func TestCosineBasisIsOrthonormal(t *testing.T) {
	for _, size := range []int{2, 3, BlockSize, 16} {
		basis := CosineBasis(size)
		products := linalg.New(size, size)
		Mul(products, linalg.Transposed, basis, basis)
		for i := range size {
			products.Row(i)[i]--
		}
		for i, excess := range products.Data {
			if abs(excess) > 1e-6 {
				t.Errorf("size %d: product %d is off by %g", size, i, excess)
			}
		}
	}
}
