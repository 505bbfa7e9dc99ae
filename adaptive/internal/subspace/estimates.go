package subspace

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/work"
)

// estimates are spectra, each with the error variance of its entries.
type estimates struct{ vectors, variances []float64 }

// withSmoothed returns the basis with these spectra for its model, each smoothed as far as its error
// allows. The first is strong enough to need none.
func (b Basis) withSmoothed(team work.Team, spectra estimates, facts []bands.Facts) Basis {
	snr := b.Moments.SNR()
	team.Each(len(spectra.variances)-1, func(_ *work.Scratch, i int) {
		vector := spectra.vectors[(i+1)*len(snr):][:len(snr)]
		boundNonGaussianBands(vector, snr, facts)
		smoothSpectrum(vector, snr, spectra.variances[i+1])
	})
	vectors := orthonormalise(spectra.vectors, len(snr))
	powers := slices.Repeat([]float64{1}, len(vectors)/len(snr)) // a faint spectrum's map is nearly all noise
	copy(powers, b.Model.Powers)
	b.Model = newModel(b.Moments, vectors, powers, unitGain)
	return b
}

// boundNonGaussianBands keeps such a band within what its clearer neighbours show. Its noise
// would otherwise lend it blotches from unrelated spectra.
func boundNonGaussianBands(vector, snr []float64, facts []bands.Facts) {
	const (
		reach, margin = 6, 1.5
		// A clearer band has this many times the SNR.
		clearerBy     = 2
		fewestClearer = 3
	)
	original := slices.Clone(vector)
	for b, own := range snr {
		if !facts[b].NonGaussian {
			continue
		}
		var clearer []float64
		for other := max(0, b-reach); other <= min(len(vector)-1, b+reach); other++ {
			if snr[other] > clearerBy*own {
				clearer = append(clearer, original[other]/snr[other])
			}
		}
		if len(clearer) >= fewestClearer {
			low := margin * own * min(0, slices.Min(clearer))
			high := margin * own * max(0, slices.Max(clearer))
			vector[b] = max(low, min(high, vector[b]))
		}
	}
}

// orthonormalise is modified Gram-Schmidt. It drops a vector that adds nothing.
func orthonormalise(vectors []float64, length int) (kept []float64) {
	const leastNorm = 1e-3
	for vector := range slices.Chunk(vectors, length) {
		projectOut(vector, kept)
		norm := floats.Norm(vector, 2)
		if norm > leastNorm || kept == nil {
			floats.Scale(1/max(norm, tinyNorm), vector)
			kept = append(kept, vector...)
		}
	}
	return kept
}

// projectOut removes the part of a vector that lies along some orthonormal ones.
func projectOut(vector, orthonormal []float64) {
	for unit := range slices.Chunk(orthonormal, len(vector)) {
		floats.AddScaled(vector, -floats.Dot(vector, unit), unit)
	}
}
