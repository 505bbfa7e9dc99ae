package adaptive

import (
	"context"
	"math"

	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
)

// Scene holds the statistics of a sample of a large image. A tile with few valid pixels would
// estimate its spectra poorly alone, so it makes up the difference from here.
type Scene struct {
	bands []kernel.Band
	// These are in the sample's standard units.
	noise, cleanedNoise          []float64
	covariance, binnedCovariance []float64
	pixels, bins                 float64
	stripeAngle                  *float64
}

// Survey measures a sample, which it overwrites. It returns nil if the sample is too small to learn from.
func (s *Solver) Survey(ctx context.Context, sample *cube.Cube, o Options) (*Scene, error) {
	t, err := s.begin(ctx, sample, o)
	if err != nil || sample.Bands < fewestBands || t.tooFewPixels() {
		return nil, err
	}
	t.scene = nil
	t.measureBands()
	t.open()
	t.orient()
	if t.settle(); ctx.Err() != nil {
		return nil, ctx.Err()
	}
	scene := &Scene{bands: t.bands, cleanedNoise: t.moments.scale, covariance: t.moments.covariance, pixels: float64(t.pixels), stripeAngle: t.result.StripeAngle}
	inverse := make([]float64, sample.Bands)
	for b, scale := range t.moments.scale {
		scene.noise, inverse[b] = append(scene.noise, t.noise(b)), 1/scale
	}
	whiten(scene.covariance, inverse)
	scene.binnedCovariance, scene.bins = t.binnedCovariance()
	return scene, nil
}

// borrowed is the share of the statistics that come from the scene.
func (t *tile) borrowed() float64 {
	if t.scene == nil {
		return 0
	}
	return max(0, 1-float64(t.pixels)/t.scene.pixels)
}

// overlapDiscount allows for the tile's own pixels being in the scene's sample too.
const overlapDiscount = 0.8

// borrow blends the scene's noise and covariance into the tile's.
func (t *tile) borrow(m *moments) {
	share := t.borrowed()
	if share == 0 {
		return
	}
	for b := range t.bands {
		m.scale[b] = t.blendDeviation(b, m.scale[b], t.scene.cleanedNoise[b])
		if t.tooFewPixels() {
			t.setNoise(b, t.blendDeviation(b, t.noise(b), t.scene.noise[b]), firstImpulseShare)
		}
	}
	t.blendCovariance(m.covariance, t.scene.covariance)
	m.pixels = max(m.pixels, overlapDiscount*m.pixels/(1-share))
}

// fromScene converts a band's standard units in the scene to those in the tile.
func (t *tile) fromScene(band int) float64 {
	return float64(t.bands[band].Gain) / float64(t.scene.bands[band].Gain)
}

func (t *tile) blendDeviation(band int, own, scene float64) float64 {
	share := t.borrowed()
	scene *= t.fromScene(band)
	return math.Sqrt((1-share)*own*own + share*scene*scene)
}

func (t *tile) blendCovariance(own, scene []float64) {
	share, bands := t.borrowed(), len(t.bands)
	for i := range bands {
		rowUnits := share * t.fromScene(i)
		for j := range bands {
			own[i*bands+j] = (1-share)*own[i*bands+j] + rowUnits*t.fromScene(j)*scene[i*bands+j]
		}
	}
}
