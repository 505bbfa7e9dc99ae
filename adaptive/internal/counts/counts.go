// Package counts denoises counts of few photons, whose zeros are true values and whose noise is far from Gaussian.
//
// A sample's variance is a gain times its mean, and the mean is nearly a band's level times a pixel's brightness.
// Dividing by the roots of both leaves noise of one size (biwhitening; Landa, Zhang and Kluger 2022), and unlike
// a square root it is linear, so it has no bias to undo. The gain is then the median eigenvalue. The principal
// components above the noise are filtered as maps, and the scaling is undone.
//
// A sample whose Poisson deviance from that result is d, in units of the gain, keeps the share 1 - (25/d)² of its difference.
// So it does if the sum of five bands around it has that deviance.
package counts

import (
	"context"
	"math"
	"slices"

	"hsiclean/adaptive/internal/cosine"
	"hsiclean/adaptive/internal/groups"
	"hsiclean/adaptive/internal/maps"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/subspace"
	"hsiclean/adaptive/internal/uncertainty"
	"hsiclean/adaptive/internal/unshrink"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// Memory is what Denoise works in.
type Memory struct {
	Whitened *work.Buffer
	Maps     *maps.Memory
	Subspace *subspace.Memory
}

// Denoise cleans c in place, in which no photon gives the value `zero`.
// Deviations, if not nil, receives the uncertainty; it may share the memory of Whitened.
// It returns the count of spectra, and each band's noise as a root mean square.
func Denoise(ctx context.Context, team work.Team, c, deviations *cube.Cube, zero float32, valid mask.Mask, rule subspace.RankRule, memory Memory) (rank int, noise []float64) {
	shift(team, c, -zero)
	defer shift(team, c, zero)
	scaling := measureScaling(team, c)
	whitened := memory.Whitened.CubeLike(c)
	grams := subspace.NewGrams(c.Bands, memory.Subspace)
	team.Each(work.Chunks, func(s *work.Scratch, chunk int) {
		grams.Clear(chunk)
		from, to := work.ChunkRows(c.Rows, chunk)
		for row := from; row < to; row++ {
			scaling.whiten(whitened, c, row)
			grams.Add(s, chunk, work.Row(whitened, row))
		}
	})
	spectra, gain := principalSpectra(work.SumProducts(nil, grams), c.Bands, valid.Pixels, rule)
	deviation := float32(math.Sqrt(gain))
	analysis := linalg.New(spectra.Rows, c.Bands)
	kernel.Combine(analysis, 1/deviation, spectra, 0, spectra)

	white := maps.Noise{Deviation: float32(max(rule.Strength, 1))}
	noisy := maps.Project(team, whitened, analysis, &memory.Maps.Noisy)
	denoised := cosine.Filter(team, noisy, valid.Voids, white, &memory.Maps.Denoised, &memory.Maps.Spare)
	denoised = groups.Filter(ctx, team, noisy, denoised, valid.Voids, white, &memory.Maps.Spare)
	unshrink.Apply(team, denoised, noisy, valid.Voids)

	if deviations != nil {
		carryVariances(team, deviations, uncertainty.OfMaps(team, noisy, denoised, valid.Voids, white.Correlation), spectra)
	}

	leastKept := float32(max(0, 1-rule.Strength))
	// Each spectrum's own error loses as much as one pixel's noise in all of them.
	leftOut := float32(spectra.Rows) / float32(valid.Pixels)
	team.Each(c.Rows, func(s *work.Scratch, row int) {
		planar, model := s.Maps.Matrix(spectra.Rows, c.Columns), s.Model.Matrix(c.Bands, c.Columns)
		kernel.Transpose(planar, denoised.Row(row).Block(0, 0, c.Columns, spectra.Rows))
		kernel.Mul(model, linalg.Transposed, spectra, planar)
		for band := range c.Bands {
			for x, v := range model.Row(band) {
				model.Row(band)[x] = max(0, v*deviation*scaling.at(band, row*c.Columns+x))
			}
		}
		shares := rareShares(s, work.Row(c, row), model, gain*max(rule.Strength, 1))
		for band := range c.Bands {
			line := c.Line(band, row)
			for x, mean := range model.Row(band) {
				if !kernel.Usable(line[x]) {
					line[x] = mean
				}
				line[x] = mean + max(leastKept, shares.Row(band)[x])*(line[x]-mean)
				if deviations != nil {
					scale := deviation * scaling.at(band, row*c.Columns+x)
					own := &deviations.Line(band, row)[x]
					// What was given back comes with its own photon noise.
					given := min((line[x]-mean)*(line[x]-mean), float32(gain)*max(line[x], mean))
					*own = float32(math.Sqrt(float64((*own+leftOut)*scale*scale + given)))
				}
			}
		}
	})
	for _, mean := range scaling.means {
		noise = append(noise, math.Sqrt(gain*mean))
	}
	return spectra.Rows, noise
}

// carryVariances takes the spectra as rows.
func carryVariances(team work.Team, to *cube.Cube, variances maps.Maps, spectra linalg.Matrix) {
	synthesis := linalg.New(spectra.Cols, spectra.Rows)
	kernel.Transpose(synthesis, spectra)
	carrier := uncertainty.NewSpectra(synthesis)
	team.Each(to.Rows, func(s *work.Scratch, row int) { carrier.Carry(s, work.Row(to, row), variances.Row(row)) })
}

func shift(team work.Team, c *cube.Cube, by float32) {
	amounts := work.Repeated(c.Bands, slices.Repeat([]float32{by}, c.Columns))
	team.Each(c.Rows, func(_ *work.Scratch, row int) { kernel.Add(work.Row(c, row), amounts) })
}

// principalSpectra returns them as rows, and the noise's variance. It overwrites the Gram matrix.
func principalSpectra(gram []float64, bands, pixels int, rule subspace.RankRule) (spectra linalg.Matrix, gain float64) {
	powers, vectors := linalg.Eigen(gram, bands, bands)
	seen := slices.DeleteFunc(slices.Clone(powers), func(power float64) bool { return power < 1e-9*powers[0] }) // an empty band has none
	bulk := max(stat.Median(seen), math.SmallestNonzeroFloat32)
	rank := 1
	for rank < min(bands, subspace.MostSpectra) && powers[rank] > bulk*subspace.NoiseEdge(bands, float64(pixels))*max(rule.Strength, 1) {
		rank++
	}
	if rule.Fixed > 0 {
		rank = min(rule.Fixed, bands)
	}
	return linalg.Narrow(rank, bands, vectors[:rank*bands]), bulk / float64(pixels)
}
