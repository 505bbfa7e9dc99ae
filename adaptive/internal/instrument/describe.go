package instrument

import (
	"context"

	"hsiclean/adaptive/internal/fit"
	"hsiclean/adaptive/internal/instrument/detectors"
	"hsiclean/adaptive/internal/instrument/noise"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/sensor"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// description is what the sample shows of the noise and the scene, in standard units.
type description struct {
	covariance *noise.Covariance
	basis      detectors.Basis
	growths    []noise.BandGrowth
}

// darkShare of the sample lies below a band's dark level.
const darkShare = 0.002

func (r reader) describe(ctx context.Context, model *sensor.Model, cleaner fit.Cleaner) (description, error) {
	observed, err := r.sample(ctx, model, cleaner.Bands)
	if err != nil {
		return description{}, err
	}
	cleaned := r.memory.Cleaned.CubeLike(observed)
	valid := mask.Find(r.team, observed)
	cleaner.Clean(r.team, observed, cleaned, r.memory.Flags, valid)
	covariance := noise.Measure(cleaned, valid.Voids, len(r.team))
	analysis, synthesis := covariance.Components()
	d := description{
		covariance: covariance,
		basis:      detectors.Basis{Analysis: linalg.Rounded(analysis), Synthesis: linalg.Rounded(synthesis), Rank: covariance.Rank, FewBands: covariance.FewBands},
		growths:    make([]noise.BandGrowth, observed.Bands),
	}
	d.basis.Dark = make([]float32, observed.Bands)
	signal := signalOf(r.team, cleaned, d.basis)
	r.team.Each(observed.Bands, func(_ *work.Scratch, band int) {
		levels := make([]float32, 0, signal.Rows*signal.Columns)
		misfits := make([]float32, 0, signal.Rows*signal.Columns)
		for i := range signal.Rows {
			row := work.Spot(i, signal.Rows, observed.Rows)
			flags := r.memory.Flags.Line(band, row)
			for x, v := range observed.Line(band, row) {
				if kernel.Usable(v) && flags[x] == 0 {
					levels = append(levels, signal.At(band, i, x))
					misfits = append(misfits, cleaned.At(band, row, x)-signal.At(band, i, x))
				}
			}
		}
		d.growths[band] = noise.FitBand(levels, misfits)
		d.basis.Dark[band] = stat.Quantile(levels, darkShare)
	})
	return d, nil
}

// signalOf returns evenly spread rows of a cube, with only the scene's components.
func signalOf(team work.Team, cleaned *cube.Cube, basis detectors.Basis) *cube.Cube {
	const pixels = 4000
	signal := cube.New(cleaned.Bands, min(cleaned.Rows, work.Pieces(pixels, cleaned.Columns)), cleaned.Columns)
	team.Each(signal.Rows, func(s *work.Scratch, i int) {
		components := s.Maps.Matrix(basis.Rank, cleaned.Columns)
		kernel.Mul(components, linalg.AsIs, basis.Analysis.Top(basis.Rank), work.Row(cleaned, work.Spot(i, signal.Rows, cleaned.Rows)))
		kernel.Mul(work.Row(signal, i), linalg.AsIs, basis.Synthesis.Block(0, 0, cleaned.Bands, basis.Rank), components)
	})
	return signal
}

// noiseOf keeps the noise's correlation and growth, where they matter.
func noiseOf(d description, units []kernel.Band) (n sensor.Noise) {
	if d.covariance.Crowded {
		return n
	}
	n.Correlation = d.covariance.Correlation()
	n.Growths, n.Rise = noise.PoolGrowth(d.growths)
	for b, g := range n.Growths {
		gain := units[b].Gain
		n.Growths[b] = kernel.Growth{Level: g.Level/gain + units[b].Centre, Slope: g.Slope * gain, Bias: g.Bias / gain}
	}
	return n
}
