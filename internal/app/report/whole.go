package report

import (
	"context"
	"math"
	"strings"

	"hsiclean/cube"
)

var flagNames = strings.Fields(cube.FlagMeanings)

// Physical holds a denoised band's figures over the whole scene, in physical units.
type Physical struct {
	// A figure in the file's units, times Scale and plus Offset, is in the Unit, which may be empty.
	Scale  number `json:"scale"`
	Offset number `json:"offset"`
	Unit   string `json:"unit"`

	MeanBefore number `json:"mean_before"`
	MeanAfter  number `json:"mean_after"`
	MeanChange number `json:"mean_change"`
	// RelativeChange is MeanChange as a share of the size of MeanBefore.
	RelativeChange number `json:"relative_change"`
	// Noise is the input's random noise, and Uncertainty the root mean square of the output's.
	Noise       number `json:"noise"`
	Uncertainty number `json:"uncertainty"`
	// SNRBefore is the size of MeanBefore over Noise, and SNRAfter that of MeanAfter over Uncertainty.
	SNRBefore number `json:"snr_before"`
	SNRAfter  number `json:"snr_after"`
	// Flags has the share of the band's samples that have each.
	Flags map[string]float64 `json:"flags"`
}

// Whole holds the figures of all denoised bands, over the whole scene.
type Whole struct {
	// These are medians over the bands. MeanChange is the size of the change, as a share of the mean.
	SNRBefore  number `json:"median_snr_before"`
	SNRAfter   number `json:"median_snr_after"`
	MeanChange number `json:"median_mean_change"`

	Angles *Angles            `json:"spectral_angle"`
	Flags  map[string]float64 `json:"flags"`
}

// measureWhole needs each band's Noise.
func (r *Run) measureWhole(ctx context.Context) (err error) {
	r.compared, err = compare(ctx, r.Measured, r.After, r.Used, r.units, r.Tally.grid, r.Threads)
	if err != nil {
		return err
	}
	for i, band := range r.Used {
		// The uncertainty's raster counts the rounding too.
		uncertainty := math.Sqrt(r.Tally.variance(band) + r.Steps[band]*r.Steps[band]/12)
		r.band(i).Physical = newPhysical(r.units[i], r.compared.sums[i], r.noiseOf(i), uncertainty)
		r.band(i).Physical.Flags = r.Tally.shares(band)
	}
	r.Whole = &Whole{
		SNRBefore:  median(r.byBand(func(p *Physical) number { return p.SNRBefore })),
		SNRAfter:   median(r.byBand(func(p *Physical) number { return p.SNRAfter })),
		MeanChange: median(r.byBand(func(p *Physical) number { return max(p.RelativeChange, -p.RelativeChange) })),
		Angles:     r.compared.angles(),
		Flags:      r.Tally.shares(r.Used...),
	}
	return nil
}

// noiseOf is in the units that a used band is read in, or NaN if it is not known.
func (r *Run) noiseOf(index int) float64 {
	noise := r.band(index).Noise
	if r.Noise != nil {
		noise = r.Noise[r.Used[index]] // the crop may have none of the band
	}
	if noise <= 0 {
		return math.NaN()
	}
	return noise
}

func newPhysical(u unit, sums bandSums, noise, uncertainty float64) *Physical {
	before, change := u.value(sums.before/sums.count), u.scale*sums.change/sums.count
	noise, uncertainty = u.size(noise), u.size(uncertainty)
	return &Physical{
		Scale: number(u.scale), Offset: number(u.offset), Unit: u.name,
		MeanBefore: number(before), MeanAfter: number(before + change), MeanChange: number(change),
		RelativeChange: number(change / math.Abs(before)),
		Noise:          number(noise), Uncertainty: number(uncertainty),
		SNRBefore: number(math.Abs(before) / noise), SNRAfter: number(math.Abs(before+change) / uncertainty),
	}
}

// byBand lists a figure of each used band.
func (r *Run) byBand(figure func(*Physical) number) (values []float64) {
	for i := range r.Used {
		values = append(values, float64(figure(r.band(i).Physical)))
	}
	return values
}
