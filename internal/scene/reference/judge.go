package reference

import (
	"fmt"
	"math"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/base/text"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/numeric/stat"
)

// Findings are what the frames show of the camera. Bands and columns count from 0.
type Findings struct {
	// Dead has each band's dead detectors, in rising order. They read as NaN.
	Dead [][]int
	// DeadPixels are those of a frame camera, and nil for a push-broom. They read as NaN too.
	DeadPixels DeadPixels
	// Saturated lists the bands in which the white is, and Unlit those in which it is no brighter than the dark. These read as NaN.
	Saturated, Unlit []int
	// DarkNoise and WhiteNoise are each band's standard deviation, in the units of the result. They are nil without two frames.
	DarkNoise, WhiteNoise []float64

	hasWhite, hasDark, hasImage bool
}

const (
	// A detector is compared with this many on each side.
	neighbours = 5
	// It is dead with less than this share of their response, or with more than this many times their noise in the dark.
	leastResponse, mostNoise = 0.1, 10
	// Fewer frames than this may be equal by chance.
	leastFrames = 8
)

func judge(dark, white *profile, bands, columns int) (f Findings, isVoid [][]bool) {
	f = Findings{Dead: make([][]int, bands), hasWhite: white != nil, hasDark: dark != nil}
	f.hasImage = dark != nil && dark.frames.IsImage || white != nil && white.frames.IsImage
	ceiling := white.ceiling(dark)
	spans := make([]float64, bands)
	for band := range bands {
		response := responseBetween(dark.meansOf(band), white.meansOf(band), columns)
		spans[band] = float64(stat.Median(slices.Clone(response)))
		isUnlit := white != nil && spans[band] <= 3*white.errorOfMean(band)
		isStuck, isWild := stuckAndWild(dark, white, band, columns, ceiling)
		void := make([]bool, columns)
		for _, x := range weakColumns(response) {
			void[x] = true
		}
		isSaturated := false
		for x := range void {
			void[x] = isUnlit || void[x] || isStuck[x] || isWild[x]
			if void[x] && !isUnlit {
				f.Dead[band] = append(f.Dead[band], x)
			}
			isSaturated = isSaturated || white != nil && !void[x] && white.highest.Row(band)[x] == ceiling
		}
		isVoid = append(isVoid, void)
		if isUnlit {
			f.Unlit = append(f.Unlit, band)
		}
		if isSaturated {
			f.Saturated = append(f.Saturated, band)
		}
	}
	f.DarkNoise, f.WhiteNoise = dark.noiseOver(spans), white.noiseOver(spans)
	return f, isVoid
}

// responseBetween takes nil for frames that were not given. It is 1 without a white, and 0 where a reference is missing.
func responseBetween(dark, white []float32, columns int) []float32 {
	response := make([]float32, columns)
	for x := range response {
		var floor float32
		if dark != nil {
			floor = dark[x]
		}
		response[x] = 1 + 0*floor
		if white != nil {
			response[x] = white[x] - floor
		}
		if cube.Missing(response[x]) {
			response[x] = 0
		}
	}
	return response
}

// stuckAndWild finds the detectors that never change, among others that do, and those that are far noisier in the dark.
func stuckAndWild(dark, white *profile, band, columns int, ceiling float32) (isStuck, isWild []bool) {
	isStuck, isWild = make([]bool, columns), make([]bool, columns)
	// A dark may be clipped at zero, so the white has the last word.
	for _, p := range []*profile{dark, white} {
		if p == nil || p.frames.Rows < leastFrames {
			continue
		}
		noise := p.noise.Row(band)
		around := stat.RunningMedian(withoutGaps(noise), neighbours)
		for x := range noise {
			isClipped := p == white && p.highest.Row(band)[x] == ceiling || p == dark && p.highest.Row(band)[x] == 0
			isStuck[x] = noise[x] == 0 && isLively(around[x], p.means.Row(band)[x]) && !isClipped
			isWild[x] = isWild[x] || p == dark && around[x] > 0 && noise[x] > mostNoise*around[x]
		}
	}
	return isStuck, isWild
}

// isLively reports noise under which a working detector cannot keep one value, even if that is a whole number.
func isLively(noise, value float32) bool {
	const wholeNumberNoise = 1.5
	return noise > wholeNumberNoise || noise > 0 && value != float32(math.Round(float64(value)))
}

func withoutGaps(values []float32) []float32 {
	values = slices.Clone(values)
	for i, v := range values {
		if cube.Missing(v) {
			values[i] = 0
		}
	}
	return values
}

// ceiling is the highest sample if several detectors reach it, as the tail of noise does not. Otherwise it is NaN.
// Those that have it in the dark too are stuck there.
func (p *profile) ceiling(dark *profile) float32 {
	const leastDetectors, leastSamples = 3, 12
	none := float32(math.NaN())
	if p == nil {
		return none
	}
	top := slices.Max(p.highest.Data)
	var detectors, samples float32
	for i, v := range p.highest.Data {
		if v == top && (dark == nil || dark.highest.Data[i] != top) {
			detectors++
			samples += p.atHighest.Data[i]
		}
	}
	isFullScale := top > 1 && math.Mod(math.Log2(float64(top)+1), 1) == 0
	if detectors >= leastDetectors && (isFullScale || samples >= leastSamples) && slices.Min(p.highest.Data) < top {
		return top
	}
	return none
}

func (p *profile) bandNoise(band int) float64 {
	return float64(stat.Median(withoutGaps(p.noise.Row(band))))
}

func (p *profile) errorOfMean(band int) float64 {
	return p.bandNoise(band) / math.Sqrt(float64(p.frames.Rows))
}

func (p *profile) noiseOver(spans []float64) (noise []float64) {
	if p == nil || p.frames.Rows < 2 {
		return nil
	}
	noise = make([]float64, len(spans))
	for band, span := range spans {
		if span > 0 {
			noise[band] = p.bandNoise(band) / span
		}
	}
	return noise
}

// Tell takes the number by which each band is known.
func (f Findings) Tell(numbers []int) (notes, warnings []string) {
	switch {
	case !f.hasWhite:
		notes = append(notes, "subtracted the dark; without a white the result is in counts, not reflectance")
	case !f.hasDark:
		notes = append(notes, "divided by the white; without a dark, any dark current stays in the reflectance")
	default:
		notes = append(notes, "made reflectance from the dark and the white")
	}
	if f.hasImage {
		notes = append(notes, "the references have as many rows as the capture, so they were taken for a frame camera's whole images, and not averaged")
	}
	for i, noise := range [][]float64{f.DarkNoise, f.WhiteNoise} {
		if noise != nil {
			notes = append(notes, fmt.Sprintf("the %s frames have noise of %.3g (median band)", [...]string{"dark", "white"}[i], stat.Median(slices.Clone(noise))))
		}
	}
	if dead := len(slices.Concat(f.Dead...)) + f.DeadPixels.Count(); dead > 0 {
		notes = append(notes, "the references show "+text.Count(dead, "dead detector"))
	}
	if f.Saturated != nil {
		warnings = append(warnings, fmt.Sprintf("The white is saturated in bands %s of the input, so the reflectance is too high there. Take it again with a shorter exposure, or leave those bands out.",
			bandlist.Format(bandlist.Pick(numbers, f.Saturated))))
	}
	if f.Unlit != nil {
		warnings = append(warnings, fmt.Sprintf("The white is no brighter than the dark in bands %s of the input, so they have no reflectance and are empty.",
			bandlist.Format(bandlist.Pick(numbers, f.Unlit))))
	}
	return notes, warnings
}
