package gdalio

import "hsiclean/internal/base/text"

// Physical says what the values that Read gives stand for: value*scale + offset, in the unit, which may be empty.
// Unlike a Band's Scale it counts FitFloat32, and ENVI's reflectance scale factor. It is not for the source from Output.Written.
func (s *Source) Physical(band int) (scale, offset float64, unit string) {
	scale, offset, unit = s.metadata.Physical(band)
	frame, _ := s.view.Frame(band)
	return scale * frame.Scale, offset + scale*frame.Offset, text.Readable(unit)
}

// Steps are what a started output rounds each band's values to, in the units that Write takes. They are 0 for a floating type.
func (o *Output) Steps() []float64 {
	view, m := o.writer.Written()
	steps := make([]float64, len(m.Bands))
	for band := range steps {
		if frame, _ := view.Frame(band); !view.Type().IsFloat() {
			steps[band] = 1 / frame.Scale
		}
	}
	return steps
}

// Storable is the range beyond which a started output clamps a band's values, in the units that Write takes.
func (o *Output) Storable(band int) (low, high float32) { return o.writer.Storable(band) }
