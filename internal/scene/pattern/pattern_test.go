package pattern

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"hsiclean/cube"
	"hsiclean/internal/app/synthetic"
)

const (
	bands, rows, columns = 24, 160, 48
	noise                = 0.004
)

// drawn has rows with a mean of zero.
func drawn(deviation float64, seed uint64) *mat.Dense {
	random, m := rand.New(rand.NewPCG(seed, 9)), mat.NewDense(bands, columns, nil)
	m.Apply(func(_, _ int, _ float64) float64 { return deviation * random.NormFloat64() }, m)
	for band := range bands {
		mean := mat.Sum(m.RowView(band)) / columns
		for x := range columns {
			m.Set(band, x, m.At(band, x)-mean)
		}
	}
	return m
}

// pooled shows some scenes of different ground and brightness to `sensor`.
func pooled(scenes int, sensor func(band, x int, v float64) float64) *Pool {
	p := NewPool(slices.Repeat([]float64{noise}, bands), columns)
	random := rand.New(rand.NewPCG(3, 4))
	for i := range scenes {
		c := synthetic.Scene(bands, rows, columns+40*scenes, uint64(i)).Crop(cube.Window{X: 40 * i, Width: columns, Height: rows})
		for at, v := range c.Data {
			c.Data[at] = float32(sensor(at/columns%bands, at%columns, float64(v)*(0.6+0.1*float64(i))+noise*random.NormFloat64()))
		}
		first, second := p.NewLook(), p.NewLook()
		first.Add(c.Crop(cube.Window{Width: columns, Height: rows / 2}), 2)
		second.Add(c.Crop(cube.Window{Y: rows / 2, Width: columns, Height: rows / 2}), 2)
		p.Add(first, second)
	}
	return p
}

// misfit is the root mean square of value(band, x).
func misfit(value func(band, x int) float64) float64 {
	m := mat.NewDense(bands, columns, nil)
	m.Apply(func(band, x int, _ float64) float64 { return value(band, x) }, m)
	return mat.Norm(m, 2) / math.Sqrt(bands*columns)
}

func TestGainsAndOffsetsAreFoundWithinTheirStatedErrors(t *testing.T) {
	const gainSize, offsetSize = 0.03, 0.01
	gains, offsets := drawn(gainSize, 1), drawn(offsetSize, 2)
	found := pooled(8, func(band, x int, v float64) float64 { return v*(1+gains.At(band, x)) + offsets.At(band, x) }).Solve()
	gainError := func(band, x int) float64 { return found.Gains.At(band, x) - 1 - gains.At(band, x) }
	atLevel := misfit(func(band, x int) float64 {
		return gainError(band, x)*found.Levels[band] + found.Offsets.At(band, x) - offsets.At(band, x)
	})
	if found.IsThin || misfit(gainError) > 0.6*gainSize || atLevel > 0.25*offsetSize {
		t.Errorf("errors of %.4f in the gains, and %.4f at the level", misfit(gainError), atLevel)
	}
	if stated := misfit(func(band, _ int) float64 { return found.LevelErrors[band] }); atLevel > 2*stated || atLevel < stated/2 {
		t.Errorf("the error is %.5f, and is stated as %.5f", atLevel, stated)
	}
}

func TestGroundIsNotTakenForAPattern(t *testing.T) {
	for _, scenes := range []int{1, 2, 6} {
		found := pooled(scenes, func(_, _ int, v float64) float64 { return v }).Solve()
		size := misfit(func(band, x int) float64 {
			return (found.Gains.At(band, x)-1)*found.Levels[band] + found.Offsets.At(band, x)
		})
		if size > noise/4 || found.IsThin != (scenes < 3) {
			t.Errorf("%d scenes: a pattern of %.2f times the noise; thin is %v", scenes, size/noise, found.IsThin)
		}
	}
}

func TestOnlyStuckDetectorsAreDeadAndTheirNeighboursAreUnharmed(t *testing.T) {
	isStuck := func(band, x int) bool { return band == 3 && (x == 0 || x == 20 || x == 21) }
	p := pooled(3, func(band, x int, v float64) float64 {
		if isStuck(band, x) {
			return 0
		}
		return v
	})
	for at := range bands * columns {
		if band, x := at/columns, at%columns; p.IsDead(band, x) != isStuck(band, x) {
			t.Errorf("band %d, column %d: dead is %v", band, x, p.IsDead(band, x))
		}
	}
	if found := p.Solve(); math.Abs(found.Offsets.At(3, 19)+(found.Gains.At(3, 19)-1)*found.Levels[3]) > noise {
		t.Errorf("a neighbour got the offset %g", found.Offsets.At(3, 19))
	}
}

func TestTheCosineTransformKeepsPowerAndComesBack(t *testing.T) {
	m := drawn(1, 5)
	coefficients := cosineTransform(m)
	if math.Abs(mat.Norm(coefficients, 2)/mat.Norm(m, 2)-1) > 1e-9 || !mat.EqualApprox(inverseCosineTransform(coefficients), m, 1e-9) {
		t.Error("it is not orthonormal")
	}
}
