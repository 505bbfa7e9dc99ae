package report

import (
	"cmp"
	"context"
	"math"
	"slices"

	gonumstat "gonum.org/v1/gonum/stat"

	"hsiclean/cube"
	"hsiclean/internal/numeric/stat"
)

// shownBand is a band that the page draws; index is its place among the used bands.
type shownBand struct {
	index int
	why   string
}

func (r *Run) measure(ctx context.Context) error {
	for i, band := range r.Before.Bands() {
		r.Bands = append(r.Bands, Band{Band: i + 1, Name: band.Name, Wavelength: band.Wavelength, Skipped: r.Skips[i]})
		r.WavelengthUnits = cmp.Or(r.WavelengthUnits, band.Units)
	}
	if len(r.Used) == 0 {
		return nil
	}
	for _, band := range r.Used {
		var u unit
		u.scale, u.offset, u.name = r.Before.Physical(band)
		r.units = append(r.units, u)
	}
	if err := r.measureCrop(ctx); err != nil {
		return err
	}
	if err := r.measureWhole(ctx); err != nil {
		return err
	}
	r.weighStripes()
	return nil
}

func (r *Run) measureCrop(ctx context.Context) error {
	r.before, r.after = cube.New(len(r.Used), r.Crop.Height, r.Crop.Width), cube.New(len(r.Used), r.Crop.Height, r.Crop.Width)
	if err := cmp.Or(r.Measured.Read(ctx, r.Crop, r.Used, r.before, 1), r.After.Read(ctx, r.Crop, r.Used, r.after, 1)); err != nil {
		return err
	}
	hideFill(r.before, r.after)
	for i := range r.Used {
		r.measureBand(i)
	}
	r.chooseBands()
	r.lines = newStripeLines(r.StripeAngle, r.Crop.Height, r.Crop.Width)
	for _, shown := range r.shown {
		r.Profiles = append(r.Profiles, Profile{r.band(shown.index).Band, r.lines.means(r.before, shown.index), r.lines.means(r.after, shown.index)})
	}
	r.chooseSpectra()
	return nil
}

// hideFill is needed because undeclared fill is a number in the output.
func hideFill(before, after *cube.Cube) {
	for i, v := range before.Data {
		if cube.Missing(v) {
			after.Data[i] = v
		}
	}
}

func (r *Run) band(index int) *Band { return &r.Bands[r.Used[index]] }

func finite(v float64) float64 {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return 0
	}
	return v
}

func (r *Run) measureBand(index int) {
	var clean, removed, sizes, details, removedThere []float64
	c := r.after
	for row := range c.Rows {
		for column, v := range c.Line(index, row) {
			change := float64(r.before.At(index, row, column) - v)
			if math.IsNaN(change) {
				continue
			}
			clean, removed, sizes = append(clean, float64(v)), append(removed, change), append(sizes, math.Abs(change))
			if row < 2 || column < 2 || row >= c.Rows-2 || column >= c.Columns-2 {
				continue
			}
			around := c.At(index, row-2, column) + c.At(index, row+2, column) + c.At(index, row, column-2) + c.At(index, row, column+2)
			if !cube.Missing(around) {
				details, removedThere = append(details, float64(v-around/4)), append(removedThere, change)
			}
		}
	}
	if len(clean) < 2 {
		return
	}
	b := r.band(index)
	if b.Noise = stat.MADToSigma * stat.Median(sizes); r.Noise != nil {
		b.Noise = r.Noise[b.Band-1]
	}
	mean, contrast := gonumstat.MeanStdDev(clean, nil)
	b.Removed, b.SNR, b.contrast = finite(math.Sqrt(gonumstat.MomentAbout(2, removed, 0, nil))), finite(math.Abs(mean)/b.Noise), finite(contrast)
	if len(details) > 2 {
		b.Structure = finite(gonumstat.Correlation(details, removedThere, nil))
	}
}

// chooseBands takes the bands that changed most against their contrast, and some from the middle of that order.
func (r *Run) chooseBands() {
	order := make([]int, len(r.Used))
	for i := range order {
		order[i] = i
	}
	change := func(i int) float64 { return r.band(i).Removed / (r.band(i).contrast + 1e-30) }
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(change(b), change(a)) })
	// Neighbouring bands look alike, so each pick keeps its distance from the others.
	take := func(from []int, count int, why string) {
		for _, i := range from {
			isNear := func(s shownBand) bool { return max(s.index-i, i-s.index) <= len(order)/20 }
			if count > 0 && !slices.ContainsFunc(r.shown, isNear) {
				r.shown, count = append(r.shown, shownBand{i, why}), count-1
			}
		}
	}
	take(order[:(len(order)+1)/2], 3, "noisiest")
	take(order[len(order)/2:], 3, "typical")
}

func (r *Run) chooseSpectra() {
	type pixel struct {
		row, column        int
		brightness, change float64
	}
	var pixels []pixel
	for row := range r.after.Rows {
		for column := range r.after.Columns {
			p, valid := pixel{row: row, column: column}, 0
			for i := range r.Used {
				before, after := r.before.At(i, row, column), r.after.At(i, row, column)
				if contrast := r.band(i).contrast + 1e-30; !cube.Missing(before - after) {
					p.brightness, p.change, valid = p.brightness+float64(after)/contrast, p.change+math.Abs(float64(before-after))/contrast, valid+1
				}
			}
			if 2*valid > len(r.Used) {
				pixels = append(pixels, p)
			}
		}
	}
	if pixels == nil {
		return
	}
	slices.SortStableFunc(pixels, func(a, b pixel) int { return cmp.Compare(a.brightness, b.brightness) })
	changed := slices.MaxFunc(pixels, func(a, b pixel) int { return cmp.Compare(a.change, b.change) })
	labels := []string{"Dark", "Typical", "Brightest", "Most changed"}
	for i, p := range []pixel{pixels[len(pixels)/20], pixels[len(pixels)/2], pixels[len(pixels)-1], changed} {
		s := Spectrum{Label: labels[i], Row: r.Crop.Y + p.row, Column: r.Crop.X + p.column}
		for index := range r.Used {
			s.Before, s.After = append(s.Before, r.before.At(index, p.row, p.column)), append(s.After, r.after.At(index, p.row, p.column))
			s.Removed = append(s.Removed, s.Before[index]-s.After[index])
		}
		r.Spectra = append(r.Spectra, s)
	}
}
