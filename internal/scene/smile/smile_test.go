package smile_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"hsiclean/cube"
	"hsiclean/internal/app/synthetic"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/scene/smile"
)

const bands, rows, columns = 30, 96, 64

// bow spans 2.5 nm across the columns, and has a mean near zero.
func bow(_, column int) float64 {
	u := 2*float64(column)/(columns-1) - 1
	return 1.6 * (u*u - 1.0/3 + u/2)
}

func flat(_, _ int) float64 { return 0 }

func seen(shift func(row, column int) float64) *cube.Cube {
	c := synthetic.Sunlit(bands, rows, columns, 1, shift)
	random := rand.New(rand.NewPCG(1, 2))
	for i := range c.Data {
		c.Data[i] += 3 * float32(random.NormFloat64())
	}
	return c
}

func known() (k smile.Known) {
	for band := range bands {
		k.Wavelengths = append(k.Wavelengths, synthetic.SunlitWavelength(band))
	}
	return k
}

func table(shift func(row, column int) float64) [][]float32 {
	row := make([]float32, columns)
	for x := range row {
		row[x] = float32(shift(0, x))
	}
	return slices.Repeat([][]float32{row}, bands)
}

func corrected(m *smile.Model, c *cube.Cube) *cube.Cube {
	c = c.Clone()
	for row := range c.Rows {
		for band := range c.Bands {
			m.Flatten(c.Line(band, row), band, row, 0, func(float32) bool { return false })
		}
		m.Correct(linalg.Dense(c.Bands, c.Columns, c.Row(row)), row, 0, func(int, float32) bool { return false })
	}
	return c
}

func distance(a, b *cube.Cube) (squares float64) {
	for i, v := range a.Data {
		squares += math.Pow(float64(v-b.Data[i]), 2)
	}
	return math.Sqrt(squares / float64(len(a.Data)))
}

func TestASmileIsMeasuredAndRemoved(t *testing.T) {
	bent, truth := seen(bow), seen(flat)
	m := smile.Measure(bent, rows, columns, known(), 2)
	if !m.IsClear() || m.Angle() != 0 || math.Abs(m.Size()/2.5-1) > 0.2 {
		t.Errorf("%.2f ± %.2f nm at %g degrees; want 2.5 at 0", m.Size(), m.SizeError(), m.Angle())
	}
	if left := distance(corrected(m, bent), truth) / distance(bent, truth); left > 0.25 {
		t.Errorf("%.2f of the error is left", left)
	}
	if alone := smile.Measure(bent, rows, columns, known(), 1); !slices.Equal(alone.Shifts.Data, m.Shifts.Data) {
		t.Error("the shifts depend on the number of threads")
	}
}

func TestGroundAloneIsNoClearSmile(t *testing.T) {
	if m := smile.Measure(seen(flat), rows, columns, known(), 2); m.IsClear() {
		t.Errorf("%.2f ± %.2f nm", m.Size(), m.SizeError())
	}
}

func TestASmileIsFollowedAlongSlantedLines(t *testing.T) {
	const angle = -20.0
	slanted := func(row, column int) float64 {
		u := (float64(column-columns/2) - float64(row-rows/2)*math.Tan(angle*math.Pi/180)) / columns
		return 2*u + 2*u*u*u
	}
	bent, truth := seen(slanted), seen(flat)
	m := smile.Measure(bent, rows, columns, known(), 2)
	if left := distance(corrected(m, bent), truth) / distance(bent, truth); math.Abs(m.Angle()-angle) > 3 || left > 0.4 {
		t.Errorf("at %.1f degrees, %.2f of the error is left", m.Angle(), left)
	}
}

func TestATableIsUsedUnlessTheSceneContradictsIt(t *testing.T) {
	k := known()
	k.Shifts = table(bow)
	if m := smile.Measure(seen(bow), rows, columns, k, 2); !m.UsesKnown || !slices.Equal(m.Shifts.Row(3), k.Shifts[3]) {
		t.Error("a true table was not used")
	}
	for name, shift := range map[string]func(int, int) float64{"resampled": flat, "of the other sign": func(row, x int) float64 { return -bow(row, x) }} {
		if smile.Measure(seen(shift), rows, columns, k, 2).UsesKnown {
			t.Errorf("a table was used on a scene that is %s", name)
		}
	}
}

func TestBandsOfDifferentScalesAreResampledAsPhysicalValues(t *testing.T) {
	bent, k := seen(bow), known()
	want := corrected(smile.Measure(bent, rows, columns, k, 2), bent)
	for band := range bands {
		k.Units = append(k.Units, smile.Unit{Scale: float32(1 + band%2), Offset: 100 * float32(band%3)})
	}
	store := func(c *cube.Cube) {
		for i, v := range c.Data {
			unit := k.Units[i/columns%bands]
			c.Data[i] = (v - unit.Offset) / unit.Scale
		}
	}
	store(bent)
	store(want)
	if d := distance(corrected(smile.Measure(bent, rows, columns, k, 2), bent), want); d > 0.05 {
		t.Errorf("the units moved the result by %.3f", d)
	}
}

func TestAMissingSampleStaysMissingAndDoesNotSpread(t *testing.T) {
	bent := seen(bow)
	bent.Set(14, 5, 7, float32(math.NaN()))
	out := corrected(smile.Measure(bent, rows, columns, known(), 2), bent)
	for i, v := range out.Data {
		if cube.Missing(v) != cube.Missing(bent.Data[i]) {
			t.Fatalf("sample %d is %g", i, v)
		}
	}
}

func TestTooSmallASceneHasNoModel(t *testing.T) {
	if smile.Measure(seen(bow).Crop(cube.Window{Width: 19, Height: 19}), 19, 19, known(), 2) != nil {
		t.Error("361 pixels gave a model")
	}
}

func striped(c *cube.Cube, seed uint64, deviation float32) *cube.Cube {
	random, gains := rand.New(rand.NewPCG(seed, 3)), make([]float32, bands*columns)
	for i := range gains {
		gains[i] = 1 + deviation*float32(random.NormFloat64())
	}
	for i := range c.Data {
		c.Data[i] *= gains[i%len(gains)]
	}
	return c
}

func TestStripesCountInTheErrorAndAreNoClearSmile(t *testing.T) {
	const seeds = 8
	k := known()
	k.Angle = new(0.0)
	var ratio float64
	for seed := range uint64(seeds) {
		m := smile.Measure(striped(seen(flat), seed, 0.02), rows, columns, k, 2)
		if m.IsClear() {
			t.Errorf("seed %d: %.2f ± %.2f nm", seed, m.Size(), m.SizeError())
		}
		ratio += m.Size() / m.SizeError() / seeds
	}
	if ratio > 1.5 {
		t.Errorf("stripes give %.1f times the error", ratio)
	}
	if m := smile.Measure(striped(seen(bow), 0, 0.01), rows, columns, k, 2); !m.IsClear() {
		t.Errorf("a smile under stripes is %.2f ± %.2f nm", m.Size(), m.SizeError())
	}
}
