package screen

import (
	"context"
	"slices"
	"sync"

	"hsiclean/cube"
	"hsiclean/internal/numeric/stat"
)

// A repeated spectrum may be real: saturated cloud, or dark water in coarse counts. But a scene shades
// into those through pixels that nearly have the spectrum, while fill starts at once.
const (
	// A pixel nearly has a spectrum if it has the very value in over this share of the bands.
	leastSharedBands = 0.5
	// The spectrum is real if over this share of the pixels along its shore nearly have it.
	leastShading = 0.15
	// With so few bands, equal pixels are no sign by themselves, and the spectrum must be flat.
	fewestTellingBands = 4
	// A patch inside the scene, above this share of its values in every band, is saturation, unless
	// it is this many times as high as all of them.
	brightShare, saturationReach = 0.9, 2
	// A sample within this share of a positive, flat spectrum is nearly saturated.
	nearSaturation = 0.1
)

// survey is how the pixels of a scene compare with one spectrum.
type survey struct {
	equal, nearly, valid *pixelSet
	// others holds a sample of each band's other values, in any order.
	others [][]float32
	// tolerance is how far below the spectrum a sample may lie, and still count as having its value.
	tolerance float32
}

func newSurvey(rows, columns int) survey {
	return survey{equal: newPixelSet(rows, columns), nearly: newPixelSet(rows, columns), valid: newPixelSet(rows, columns)}
}

// fillPixels returns those that have the spectrum as fill, or nil if there are none.
func fillPixels(ctx context.Context, s source, probes []int, candidate spectrum) (*pixelSet, error) {
	values := candidate.values(len(probes))
	if len(values) < fewestTellingBands && commonValue(values) == nil {
		return nil, nil
	}
	found, err := compare(ctx, s, probes, candidate)
	if err != nil {
		return nil, err
	}
	removeLines(found.equal)
	if found.equal.count() == 0 || found.valid.count() == 0 || found.shades() || found.isSaturation(candidate) {
		return nil, nil
	}
	if len(values) < fewestTellingBands && !found.equal.touchesEdge() {
		return nil, nil
	}
	return found.equal, nil
}

func compare(ctx context.Context, s source, probes []int, candidate spectrum) (survey, error) {
	const sampledPixels = 4096
	found := newSurvey(s.Rows, s.Columns)
	found.others = make([][]float32, len(probes))
	level := commonValue(candidate.values(len(probes)))
	if level != nil {
		found.tolerance = max(0, nearSaturation**level)
	}
	step := s.Pixels()/sampledPixels | 1
	var sampling sync.Mutex
	err := eachPixel(ctx, s, probes, func(p pixel, own spectrum) {
		isSampled := (p.y*s.Columns+p.x)%step == 0
		if isSampled {
			sampling.Lock()
			defer sampling.Unlock()
		}
		found.add(p, own, candidate, isSampled)
	})
	return found, err
}

func (v *survey) add(p pixel, s, candidate spectrum, sampled bool) {
	if s == candidate {
		v.equal.add(p)
		return
	}
	var valid, shared float64
	for band := range v.others {
		value := s.at(band)
		if cube.Missing(value) {
			continue
		}
		valid++
		if value <= candidate.at(band) && value >= candidate.at(band)-v.tolerance {
			shared++
		}
		if sampled {
			v.others[band] = append(v.others[band], value)
		}
	}
	if valid > 0 {
		v.valid.add(p)
	}
	if shared > leastSharedBands*valid {
		v.nearly.add(p)
	}
}

// shades reports a shore on which the scene fades into the spectrum.
func (v *survey) shades() bool {
	var shore, nearly float64
	for p := range v.equal.all() {
		for _, next := range [...]pixel{{p.x - 1, p.y}, {p.x + 1, p.y}, {p.x, p.y - 1}, {p.x, p.y + 1}} {
			if v.valid.has(next) {
				shore++
			}
			if v.nearly.has(next) {
				nearly++
			}
		}
	}
	return nearly > leastShading*shore
}

func (v *survey) isSaturation(candidate spectrum) bool {
	if v.equal.touchesEdge() {
		return false
	}
	withinReach := false
	for band, others := range v.others {
		bright := stat.Quantile(others, brightShare)
		if len(others) == 0 || candidate.at(band) < bright {
			return false
		}
		withinReach = withinReach || candidate.at(band) < saturationReach*slices.Max(others)
	}
	return withinReach
}
