package screen_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"hsiclean/cube"
	"hsiclean/internal/app/synthetic"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/scene"
	"hsiclean/internal/scene/screen"
)

const bands, side = 20, 64

type windows struct{ *cube.Cube }

func (c windows) Read(_ context.Context, w cube.Window, bands []int, into *cube.Cube, _ int) error {
	for row := range w.Height {
		for i, band := range bands {
			copy(into.Line(i, row), c.Line(band, w.Y+row)[w.X:])
		}
	}
	return nil
}

// change gives a sample its new value.
type change func(v float64, band, y, x int) float64

// counts is a noisy scene of about 500 to 4000, after some changes.
func counts(changes ...change) *cube.Cube {
	c := synthetic.Scene(bands, side, side, 1)
	noise := rand.New(rand.NewPCG(1, 2))
	for i, clean := range c.Data {
		v := math.Round(500 + 5000*float64(clean) + 30*noise.NormFloat64())
		for _, apply := range changes {
			v = apply(v, i/side%bands, i/side/bands, i%side)
		}
		c.Data[i] = float32(v)
	}
	return c
}

type area func(y, x int) bool

func nowhere(_, _ int) bool     { return false }
func border(y, x int) bool      { return x < 5+y/4 }
func frame(y, x int) bool       { return min(x, y) == 0 || max(x, y) == side-1 }
func hole(y, x int) bool        { return math.Hypot(float64(y-30), float64(x-40)) < 7 }
func scattered(y, x int) bool   { return (y*side+x)%397 == 100 }
func threePixels(y, x int) bool { return y == 9 && x%20 == 7 }
func deadColumn(_, x int) bool  { return x == 50 || x == 51 }
func deadSlant(y, x int) bool   { return x == 30+y/5 }

func set(where area, value, perBand float64) change {
	return func(v float64, band, y, x int) float64 {
		if where(y, x) {
			return value + perBand*float64(band)
		}
		return v
	}
}

func search(t *testing.T, c *cube.Cube, o screen.Options) screen.Result {
	t.Helper()
	s := scene.Scene{Reader: windows{c}, Size: scene.Size{Bands: c.Bands, Rows: c.Rows, Columns: c.Columns}, Used: bandlist.Indices(c.Bands)}
	found, err := screen.Search(context.Background(), s, o)
	if err != nil {
		t.Fatal(err)
	}
	return found
}

func TestExactlyTheFillIsWithheld(t *testing.T) {
	cloud := func(v float64, _, y, x int) float64 {
		return min(4095, v+math.Round(12000*math.Exp(-float64((x-30)*(x-30)+y*y)/150)))
	}
	flicker := rand.New(rand.NewPCG(3, 4))
	water := func(v float64, _, y, x int) float64 {
		if border(y, x) {
			return max(0, math.Round(0.4*flicker.NormFloat64()))
		}
		return v
	}
	inBands := func(first, last int, apply change) change {
		return func(v float64, band, y, x int) float64 {
			if band < first || band > last {
				return v
			}
			return apply(v, band, y, x)
		}
	}
	dim := func(v float64, _, y, x int) float64 {
		return map[bool]float64{true: math.Round(v / 3), false: v}[border(y, x)]
	}
	wider := func(y, x int) bool { return border(y, x-3) }
	blended := func(v float64, _, y, x int) float64 {
		share := max(0, min(1, float64(x-5-y/4+1)/4))
		return share*v - (1-share)*99999
	}
	for name, test := range map[string]struct {
		cube *cube.Cube
		fill area
	}{
		"border of zeros":       {counts(set(border, 0, 0)), border},
		"frame of one pixel":    {counts(set(frame, 0, 0)), frame},
		"hole of 65535":         {counts(set(hole, 65535, 0)), hole},
		"scattered zeros":       {counts(set(scattered, 0, 0)), scattered},
		"scattered, by band":    {counts(set(scattered, -50, -9)), scattered},
		"netCDF's":              {counts(set(border, 9.96921e36, 0)), border},
		"line of -9999":         {counts(set(deadColumn, -9999, 0)), deadColumn},
		"border and dead lines": {counts(set(border, 0, 0), set(deadColumn, 0, 0), set(deadSlant, 0, 0)), border},
		"two fills":             {counts(set(border, 0, 0), set(hole, -999, 0)), func(y, x int) bool { return border(y, x) || hole(y, x) }},
		"three pixels of -1":    {counts(set(threePixels, -1, 0)), threePixels},
		"blended rim":           {counts(blended), wider},
		"one detector's zeros":  {counts(inBands(0, 9, set(wider, 0, 0)), set(border, 0, 0)), wider},
		"one detector's 65535":  {counts(inBands(0, 9, set(border, 65535, 0))), border},
		"dead in some bands":    {counts(inBands(0, 9, set(deadColumn, 0, 0)), set(border, 0, 0)), border},
		"water in some bands":   {counts(inBands(0, 9, water)), nowhere},
		"lake with a quay":      {counts(dim, inBands(8, 19, set(border, 0, 0))), nowhere},
		"dead line alone":       {counts(set(deadSlant, 0, 0)), nowhere},
		"saturated cloud":       {counts(cloud), nowhere},
		"dark water":            {counts(water), nowhere},
	} {
		found := search(t, test.cube, screen.Options{})
		seen := cube.New(1, side, side)
		if err := found.Scene.Read(context.Background(), cube.Window{Width: side, Height: side}, []int{3}, seen, 1); err != nil {
			t.Fatal(err)
		}
		for i, v := range seen.Data {
			if cube.Missing(v) != test.fill(i/side, i%side) {
				t.Errorf("%s: row %d, column %d reads as %g", name, i/side, i%side, v)
				break
			}
		}
		if len(found.Scene.Used) != bands || search(t, test.cube, screen.Options{SkipFill: true}).Fills != nil {
			t.Errorf("%s: uses the bands %v, or cannot be turned off", name, found.Scene.Used)
		}
	}
}

func TestLabelsAreToldFromCoarseSpectra(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	from := func(first int, label func(y, x int) int) change {
		return func(v float64, band, y, x int) float64 {
			if band < first {
				return v
			}
			return float64(label(y, x))
		}
	}
	mask := func(y, _ int) int { return min(1, y/50) }
	classes := func(y, x int) int { return (y/9*5 + x/7*3) % 11 }
	flags := func(_, _ int) int { return random.IntN(250) / 249 }
	coarse := func(step float64) change { return func(v float64, _, _, _ int) float64 { return math.Round(v / step) } }
	noisy := func(v float64, _, _, _ int) float64 { return v + 2000*random.NormFloat64() }
	vapour := func(v float64, band, _, x int) float64 {
		if band != 9 {
			return v
		}
		return 4*math.Round(v/200) + float64(x/8%2) // few counts, times a gain
	}
	for name, test := range map[string]struct {
		cube *cube.Cube
		want []int
	}{
		"mask":             {counts(from(19, mask)), []int{19}},
		"classes":          {counts(from(18, classes)), []int{18, 19}},
		"file of flags":    {counts(from(0, flags)), bandlist.Indices(bands)},
		"parcels":          {counts(from(19, func(y, x int) int { return (y/6*11 + x/6) * 37 % 121 })), []int{19}},
		"coarse":           {counts(coarse(300)), nil},
		"very coarse":      {counts(coarse(900)), nil},
		"coarse with fill": {counts(coarse(100), set(border, 0, 0)), nil},
		"coarse with mask": {counts(coarse(300), from(19, mask)), []int{19}},
		"water vapour":     {counts(vapour), nil},
		"very noisy":       {counts(noisy), nil},
	} {
		found := search(t, test.cube, screen.Options{})
		if !slices.Equal(found.Labels, test.want) || found.Components != nil {
			t.Errorf("%s: labels %v, components %v", name, found.Labels, found.Components)
		}
	}
}

func TestABandsNameMarksItAsFlags(t *testing.T) {
	names := slices.Repeat([]string{"radiance"}, bands)
	names[19] = "pixel_qa"
	if found := search(t, counts(), screen.Options{BandNames: names}); !slices.Equal(found.Labels, []int{19}) {
		t.Errorf("labels %v", found.Labels)
	}
	names = slices.Repeat([]string{"Mask (Band 1: scene)"}, bands) // as ENVI names the bands of a masked scene
	if found := search(t, counts(), screen.Options{BandNames: names}); found.Labels != nil {
		t.Errorf("labels %v", found.Labels)
	}
}

func TestPrincipalComponentsPassThroughUnlessSpectraAreAssumed(t *testing.T) {
	c := counts()
	pixels := mat.NewDense(side*side, bands, nil)
	pixels.Apply(func(pixel, band int, _ float64) float64 { return float64(c.At(band, pixel/side, pixel%side)) }, pixels)
	var analysis stat.PC
	var vectors, scores mat.Dense
	analysis.PrincipalComponents(pixels, nil)
	analysis.VectorsTo(&vectors)
	scores.Mul(pixels, &vectors)
	components := counts(func(_ float64, band, y, x int) float64 { return scores.At(y*side+x, band) })
	found := search(t, components, screen.Options{})
	if len(found.Components) != bands || len(found.Notes(1)) != 1 {
		t.Errorf("components %v, notes %q", found.Components, found.Notes(1))
	}
	found = search(t, components, screen.Options{AssumeSpectra: true})
	if len(found.Scene.Used) != bands {
		t.Errorf("uses only %v", found.Scene.Used)
	}
}
