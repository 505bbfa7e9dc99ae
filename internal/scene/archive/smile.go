package archive

import (
	"context"
	"math"
	"slices"

	"hsiclean/internal/scene"
	"hsiclean/internal/scene/smile"
)

// smilePool weighs each scene's shifts by their precision. Its tables are by the file's bands.
type smilePool struct {
	shifts [][]float64
	errors []pooledError
	// size is that of every scene, slanted ones too, times its weight.
	size      float64
	sizeError pooledError
}

// pooledError is that of a weighted mean over scenes. The part that the detectors' pattern causes is the same in all.
type pooledError struct{ weight, randomSquares, pattern float64 }

// add returns the scene's weight.
func (e *pooledError) add(whole, pattern float64) float64 {
	weight := 1 / (whole * whole)
	e.weight += weight
	e.randomSquares += weight * weight * max(whole*whole-pattern*pattern, 0)
	e.pattern += weight * pattern
	return weight
}

func (e *pooledError) value() float64 {
	return math.Sqrt(e.randomSquares+e.pattern*e.pattern) / e.weight
}

func newSmilePool(bands, columns int) smilePool {
	p := smilePool{shifts: make([][]float64, bands), errors: make([]pooledError, bands)}
	for band := range p.shifts {
		p.shifts[band] = make([]float64, columns)
	}
	return p
}

// add returns the scene without the effect of a clear smile, and whether that runs aslant.
func (p *smilePool) add(ctx context.Context, s scene.Scene, of scene.Selection, known smile.Known, threads int) (flat scene.Scene, isSlanted bool, err error) {
	flat = s
	for _, bands := range s.RegisteredGroups() {
		group := flat
		group.Used = bands
		model, err := group.MeasureSmile(ctx, known, threads)
		if err != nil {
			return s, false, err
		}
		if model == nil || model.SizeError() == 0 {
			continue
		}
		weight := p.sizeError.add(model.SizeError(), model.SizePatternError())
		p.size += weight * model.Size()
		if model.IsClear() {
			flat.Reader = group.WithoutSmileLevel(model).Reader
			isSlanted = isSlanted || model.Angle() != 0
		}
		for i := 0; i < len(bands) && model.Angle() == 0; i++ {
			p.addBand(of.Bands[bands[i]], model.Shifts.Row(i), model.Errors[i], model.PatternErrors[i])
		}
	}
	return flat, isSlanted, nil
}

func (p *smilePool) addBand(band int, shifts []float32, standardError, patternError float64) {
	if standardError <= 0 || len(shifts) != len(p.shifts[band]) {
		return
	}
	weight := p.errors[band].add(standardError, patternError)
	for x, shift := range shifts {
		p.shifts[band][x] += weight * float64(shift)
	}
}

// of returns nil for a band that no scene showed.
func (p *smilePool) of(band int) (shifts []float64, standardError float64) {
	if p.errors[band].weight == 0 {
		return nil, math.NaN()
	}
	shifts = slices.Clone(p.shifts[band])
	for x := range shifts {
		shifts[x] /= p.errors[band].weight
	}
	return shifts, p.errors[band].value()
}
