package subspace

import (
	"math"
	"slices"

	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/work"
	"hsiclean/internal/numeric/kernel"
)

// Scene holds the statistics of a sample of a large image. Its zero value has nothing to lend.
type Scene struct {
	// Units defines the standard units of the rest.
	Units                        []kernel.Band
	noise, cleanedNoise          []float64
	covariance, binnedCovariance []float64
	pixels, bins                 float64
}

// NewScene keeps what a fit found in a sample with that many valid pixels. It overwrites the bins.
func NewScene(team work.Team, from Basis, bins Bins, table bands.Table, pixels int, memory *Memory) Scene {
	scene := Scene{
		Units:        table.Params,
		cleanedNoise: from.Moments.Scale,
		covariance:   slices.Clone(from.Moments.Covariance),
		pixels:       float64(pixels),
		bins:         bins.count,
	}
	inverse := make([]float64, table.Count())
	for b, scale := range from.Moments.Scale {
		scene.noise = append(scene.noise, table.Noise(b))
		inverse[b] = 1 / scale
	}
	whiten(scene.covariance, inverse)
	scene.binnedCovariance = bins.subtractModel(team, from.Moments, from.Model, memory)
	return scene
}

// Loan shrinks a tile's statistics towards the scene's, (1 - share) tile + share scene, where the share
// is that of the scene's pixels which the tile lacks. Its zero value changes nothing.
type Loan struct {
	scene Scene
	share float64
	// toTile converts each band's standard units in the scene to those in the tile.
	toTile []float64
	// withNoise means that the tile is too small even to measure its noise.
	withNoise bool
}

// overlapDiscount allows for the tile's own pixels being in the scene's sample too.
const overlapDiscount = 0.8

// Lend returns the loan to a tile with these units and that many valid pixels.
func (s Scene) Lend(units []kernel.Band, pixels int) Loan {
	if float64(pixels) >= s.pixels {
		return Loan{}
	}
	loan := Loan{scene: s, share: 1 - float64(pixels)/s.pixels, withNoise: TooFewPixels(pixels, len(units))}
	for b, band := range units {
		loan.toTile = append(loan.toTile, float64(band.Gain)/float64(s.Units[b].Gain))
	}
	return loan
}

// BlendNoise steadies the noise levels of a tile that is too small to measure them.
func (l Loan) BlendNoise(table bands.Table) {
	if !l.withNoise {
		return
	}
	for b, sceneNoise := range l.scene.noise {
		table.SetNoise(b, l.blendDeviation(b, table.Noise(b), sceneNoise), bands.FirstImpulseShare)
	}
}

// blendMoments takes moments that are not yet whitened.
func (l Loan) blendMoments(m *Moments) {
	if l.share == 0 {
		return
	}
	for b, own := range m.Scale {
		m.Scale[b] = l.blendDeviation(b, own, l.scene.cleanedNoise[b])
	}
	l.blendCovariance(m.Covariance, l.scene.covariance)
	m.Pixels = max(m.Pixels, overlapDiscount*m.Pixels/(1-l.share))
}

// blendBins takes the covariance of `count` bins, and returns how many it rests on afterwards.
func (l Loan) blendBins(covariance []float64, count float64) float64 {
	if l.share == 0 {
		return count
	}
	l.blendCovariance(covariance, l.scene.binnedCovariance)
	return max(count, overlapDiscount*l.scene.bins)
}

func (l Loan) blendDeviation(band int, own, scene float64) float64 {
	scene *= l.toTile[band]
	return math.Sqrt((1-l.share)*own*own + l.share*scene*scene)
}

func (l Loan) blendCovariance(own, scene []float64) {
	for i, rowUnits := range l.toTile {
		for j, columnUnits := range l.toTile {
			at := i*len(l.toTile) + j
			own[at] = (1-l.share)*own[at] + l.share*rowUnits*columnUnits*scene[at]
		}
	}
}
