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
	shifts    [][]float64
	precision []float64
	// size is that of every scene, slanted ones too, times sizeWeight.
	size, sizeWeight float64
}

func newSmilePool(bands, columns int) smilePool {
	p := smilePool{shifts: make([][]float64, bands), precision: make([]float64, bands)}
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
		weight := math.Pow(model.SizeError(), -2)
		p.size += weight * model.Size()
		p.sizeWeight += weight
		if model.IsClear() {
			flat.Reader = group.WithoutSmileLevel(model).Reader
			isSlanted = isSlanted || model.Angle() != 0
		}
		for i := 0; i < len(bands) && model.Angle() == 0; i++ {
			p.addBand(of.Bands[bands[i]], model.Shifts.Row(i), model.Errors[i])
		}
	}
	return flat, isSlanted, nil
}

func (p *smilePool) addBand(band int, shifts []float32, standardError float64) {
	if standardError <= 0 || len(shifts) != len(p.shifts[band]) {
		return
	}
	weight := math.Pow(standardError, -2)
	p.precision[band] += weight
	for x, shift := range shifts {
		p.shifts[band][x] += weight * float64(shift)
	}
}

// of returns nil for a band that no scene showed.
func (p *smilePool) of(band int) (shifts []float64, standardError float64) {
	if p.precision[band] == 0 {
		return nil, math.NaN()
	}
	shifts = slices.Clone(p.shifts[band])
	for x := range shifts {
		shifts[x] /= p.precision[band]
	}
	return shifts, 1 / math.Sqrt(p.precision[band])
}
