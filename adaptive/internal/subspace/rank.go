package subspace

import (
	"math"

	"hsiclean/internal/numeric/linalg"
)

// MostSpectra bounds the time on scenes with little noise, where hundreds pass the noise edge.
const MostSpectra = 40

// fewestPixels is the least from which to estimate anything, however few the bands.
const fewestPixels = 100

// TooFewPixels reports that a covariance would be mostly chance: it needs several times more pixels than bands.
func TooFewPixels(pixels, bands int) bool { return pixels < max(fewestPixels, 2*bands) }

// RankRule says how many spectra a model has.
type RankRule struct {
	// Fixed, if not 0, is the number.
	Fixed int
	// Otherwise it is those whose power is Strength times the noise edge.
	Strength float64
}

// NoiseEdge is the largest eigenvalue that pure noise gives (Marchenko and Pastur), with a margin.
func NoiseEdge(bands int, pixels float64) float64 {
	const margin = 1.02
	root := 1 + math.Sqrt(float64(bands)/pixels)
	return margin * root * root
}

// Principal returns the model of the principal components that rise above the noise: at least one,
// and at most `limit` unless the rule fixes their number.
func Principal(m Moments, rule RankRule, limit int, memory *Memory) Model {
	bands := len(m.Scale)
	if rule.Fixed > 0 {
		powers, vectors := components(m, min(rule.Fixed, bands), memory)
		return newModel(m, vectors, powers, wienerGain)
	}
	powers, vectors := components(m, min(limit, bands), memory)
	threshold := NoiseEdge(bands, m.Pixels) * max(rule.Strength, 1)
	rank := 1
	for rank < len(powers) && powers[rank] > threshold {
		rank++
	}
	return newModel(m, vectors[:rank*bands], powers[:rank], wienerGain)
}

func components(m Moments, count int, memory *Memory) (powers, vectors []float64) {
	memory.eigen = append(memory.eigen[:0], m.Covariance...) // Leading may destroy its input
	m.Mixing.whitenCovariance(memory.eigen)
	return linalg.Leading(memory.eigen, len(m.Scale), count)
}

// vectorError is the variance of each entry of an eigenvector of the given power, in the spiked covariance model.
func vectorError(power, pixels float64) float64 {
	const leastExcess = 0.3
	excess := max(power-1, leastExcess)
	return power / (excess * excess * pixels)
}
