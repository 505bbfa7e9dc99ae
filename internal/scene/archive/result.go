package archive

import (
	"fmt"
	"math"
	"slices"

	"hsiclean/adaptive"
	"hsiclean/calibration"
	"hsiclean/internal/base/text"
	"hsiclean/internal/numeric/stat"
	"hsiclean/internal/scene"
	"hsiclean/internal/scene/method"
	"hsiclean/internal/scene/pattern"
	"hsiclean/internal/scene/smile"
)

// A band whose signal, as a root mean square, is under this many times its noise is not worth keeping.
const leastSignal = 2

// Result returns nil before the first scene.
func (a *Archive) Result() *calibration.Measurement {
	if a.scenes == 0 {
		return nil
	}
	file := a.first.File
	c := calibration.New(file.Bands, file.Columns)
	c.Scenes, c.Wavelength = a.scenes, slices.Clone(a.wavelengths)
	m := &calibration.Measurement{Scenes: a.scenes, Columns: file.Columns, Calibration: c, Notes: []string{}, Warnings: []string{}}
	m.Faults = append([]adaptive.Fault{}, method.Faults(scene.Findings{Faults: scene.AddFaults(nil, a.faults, 1/float64(a.scenes))})...)
	for band, sums := range a.levels {
		m.Bands = append(m.Bands, describeLevel(sums))
		own := &m.Bands[band]
		own.Number, own.Wavelength, own.Dead = band+1, unlessNaN(a.wavelengths[band]), []int{}
		if !slices.Contains(a.first.Bands, band) {
			own.Unfit = calibration.Unselected
		}
		if sums.scenes > 0 {
			c.Level[band], c.NoiseSlope[band] = own.Signal, sums.slope/sums.scenes
			c.NoiseFloor[band] = max(0, own.Noise*own.Noise-c.NoiseSlope[band]*own.Signal)
		}
	}
	a.describeSmile(m)
	if a.hasPatterns {
		a.describePatterns(m, a.patterns.Solve())
	}
	if a.slanted > 0 {
		m.Warnings = append(m.Warnings, fmt.Sprintf("The detectors' lines do not run down the columns in %s, which therefore gave no gains, offsets or dead detectors. "+
			"Use scenes that are not yet on a map.", text.Count(a.slanted, "scene")))
	}
	return m
}

func unlessNaN(v float64) *float64 {
	if math.IsNaN(v) {
		return nil
	}
	return &v
}

func describeLevel(sums level) (b calibration.Band) {
	if sums.scenes == 0 {
		return calibration.Band{Unfit: calibration.Unused}
	}
	b.Signal, b.Noise = sums.mean/sums.scenes, math.Sqrt(sums.variance/sums.scenes)
	if b.Noise > 0 {
		b.SNR = math.Abs(b.Signal) / b.Noise
	}
	if sums.blank >= sums.scenes/2 || math.Sqrt(sums.square/sums.scenes) < leastSignal*b.Noise {
		b.Unfit = calibration.NoSignal
	}
	return b
}

// smileBias is a share of the shift that no number of scenes averages away: the bands undersample the atmosphere's lines.
const smileBias = 0.1

func (a *Archive) describeSmile(m *calibration.Measurement) {
	switch {
	case !slices.ContainsFunc(a.wavelengths, func(v float64) bool { return v > 0 }):
		m.Notes = append(m.Notes, "the smile was not measured, because that needs the bands' wavelengths")
		return
	case a.smile.sizeError.weight == 0:
		m.Notes = append(m.Notes, "the smile was not measured: "+scene.SmileNeeds)
		return
	}
	size, statistical := a.smile.size/a.smile.sizeError.weight, a.smile.sizeError.value()
	m.Smile, m.SmileError = &size, new(math.Hypot(statistical, smileBias*size))
	if !smile.IsClear(size, statistical) {
		m.Notes = append(m.Notes, "the smile does not stand clear of the ground and the stripes, so the calibration has no centres")
		return
	}
	for band, wavelength := range a.wavelengths {
		shifts, standardError := a.smile.of(band)
		if shifts == nil || math.IsNaN(wavelength) {
			continue
		}
		m.Bands[band].Smile = new(slices.Max(shifts) - slices.Min(shifts))
		m.Calibration.CentreError[band] = math.Hypot(standardError, smileBias*stat.RootMeanSquare(shifts))
		for x, shift := range shifts {
			m.Calibration.Centre[band][a.first.Window.X+x] = float32(wavelength + shift)
		}
	}
}

// A detector with less gain than this is too weak to be divided by it, and stays unmeasured.
const leastGain = 0.1

func (a *Archive) describePatterns(m *calibration.Measurement, found pattern.Pattern) {
	c := m.Calibration
	for place, band := range a.measured {
		level := found.Levels[place]
		c.Level[band], c.GainError[band], c.OffsetError[band] = level, found.GainErrors[place], found.LevelErrors[place]
		hasSignal := m.Bands[band].Unfit == "" // a dark band may stay at zero, and be alive
		var squares, count float64
		for x := range a.first.Window.Width {
			column, gain, offset := a.first.Window.X+x, found.Gains.At(place, x), found.Offsets.At(place, x)
			switch {
			case hasSignal && a.patterns.IsDead(place, x) || a.knownDead[[2]int{band, x}]:
				c.State[band][column] = calibration.Dead
				m.Bands[band].Dead = append(m.Bands[band].Dead, column)
			case a.patterns.IsSeen(place, x) && gain >= leastGain:
				c.State[band][column] = calibration.Good
				c.Gain[band][column], c.Offset[band][column] = float32(gain), float32(offset)
				response := (gain-1)*level + offset
				squares += response * response
				count++
			}
		}
		m.Bands[band].Stripes = math.Sqrt(squares / max(count, 1))
	}
	if found.IsThin {
		m.Notes = append(m.Notes, "it takes three scenes of different ground to tell stripes from ground well, so the offsets are cautious, and no gains were measured")
	}
}
