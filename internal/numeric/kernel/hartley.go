package kernel

import (
	"math"
	"sync"

	"hsiclean/internal/numeric/linalg"
)

// WavePlan is the Hartley transform down the columns of a matrix whose rows wrap around. It is real,
// and like the Fourier transform it diagonalises every symmetric cyclic filter.
//
// The fast algorithm needs a length of the form 2^a 3^b. Any other is extended to one, with at least
// `margin` wrapped rows at each end. A filter that reaches no further gives the same result.
type WavePlan struct {
	// Size is the number of frequencies.
	Size int

	turns             []float32 // cosine and sine of -2πi/Size
	wrapped, straight []int32   // the source row of each of Size rows
	places            []int32   // where the vector path leaves each frequency
	dense             func() Matrix
}

// radix is the first factor that the vector path splits off a length, or 0 if it has none.
func radix(n int) int {
	for _, r := range []int{4, 2, 3} {
		if n%r == 0 {
			return r
		}
	}
	return 0
}

func isFast(n int) bool { return n == 1 || (radix(n) > 0 && isFast(n/radix(n))) }

// WaveCount is the Size of NewWavePlan(n, margin).
func WaveCount(n, margin int) int {
	if !isFast(n) {
		for n += 2 * margin; !isFast(n); {
			n++
		}
	}
	return n
}

// NewWavePlan plans for matrices of n rows.
func NewWavePlan(n, margin int) *WavePlan {
	size := WaveCount(n, margin)
	p := &WavePlan{Size: size}
	for i := range size {
		sine, cosine := math.Sincos(-2 * math.Pi * float64(i) / float64(size))
		source, place := i, 0
		if i >= (n+size)/2 {
			source = i - size
		}
		for length, k := size, i; length > 1; k, length = k/radix(length), length/radix(length) {
			place += k % radix(length) * (length / radix(length))
		}
		p.turns, p.places = append(p.turns, float32(cosine), float32(sine)), append(p.places, int32(place))
		p.wrapped, p.straight = append(p.wrapped, int32((source%n+n)%n)), append(p.straight, int32(i))
	}
	p.dense = sync.OnceValue(func() Matrix {
		m := linalg.New(size, size)
		for i := range m.Data {
			turn := p.turns[2*((i/size)*(i%size)%size):]
			m.Data[i] = turn[0] - turn[1]
		}
		return m
	})
	return p
}

// Scratch is how many values the transforms need.
func (p *WavePlan) Scratch() int { return (p.Size + 1) * 32 }

// Forward transforms n rows into Size.
func (p *WavePlan) Forward(to, from Matrix, scratch []float32) {
	p.transform(to, from, 1, p.wrapped, scratch)
}

// Inverse undoes Forward.
func (p *WavePlan) Inverse(to, from Matrix, scratch []float32) {
	p.transform(to, from, 1/float32(p.Size), p.straight, scratch)
}

func (p *WavePlan) transform(to, from Matrix, scale float32, sources []int32, scratch []float32) {
	if active != portable {
		hartleyVector(to, from, scale, p, sources, scratch)
		return
	}
	for left := 0; left < to.Cols; left += 32 {
		part := linalg.Dense(p.Size, min(32, to.Cols-left), scratch)
		for i, source := range sources {
			for j := range part.Cols {
				part.Row(i)[j] = scale * from.Row(int(source))[left+j]
			}
		}
		Mul(to.Block(0, left, to.Rows, part.Cols), linalg.AsIs, p.dense().Top(to.Rows), part)
	}
}
