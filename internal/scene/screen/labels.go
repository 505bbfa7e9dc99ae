package screen

import (
	"context"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/scene"
)

// Labels are a few whole numbers, mostly equal to their neighbours. So are coarse counts, but those
// move a step at a time, flicker with noise, or follow the next band.
const (
	leastSame = 0.5
	// Flags are rarer than this, so that more of their neighbours are equal than in any picture.
	sameOfFlags = 0.9

	leastGradual, leastSpeckled = 0.75, 0.25
	leastKinship                = 0.6 // a correlation between bands

	// Noise that is clipped at zero has many levels with few gaps, and repeats only the zero.
	fewestNoiseLevels = 8
	sameOfNoise       = 0.3

	// In fewer pixels, any band has few values.
	fewestLabelPixels = 16
	// mostLevelsInAll is for the whole band, which may show more than its sample.
	mostLevelsInAll = 256
)

// look is what the sample shows of one band.
type look struct {
	levels levels
	texture
}

func (l look) isCoarse() bool { return len(l.levels) <= mostLevels }

func (l look) isSuspect() bool {
	return l.isCoarse() && l.levels.couldBeCodes() && (l.same >= leastSame || len(l.levels) <= 2)
}

func (l look) flickers() bool { return l.gradual >= leastGradual && l.speckled >= leastSpeckled }

func (l look) isNoise() bool {
	count := len(l.levels)
	if count >= fewestNoiseLevels && l.sameOffMode < sameOfNoise {
		lowerHalf := l.levels[count/2] - l.levels[1] // the lowest may be fill
		return lowerHalf < float32(count)
	}
	return count > 2 && l.flickers() && l.same < sameOfFlags
}

// findLabels returns the used bands that hold masks, flags or classes.
func findLabels(ctx context.Context, s scene.Scene) (labels []int, err error) {
	if s.Pixels() < fewestLabelPixels {
		return nil, nil
	}
	sample, err := readSample(ctx, s)
	if err != nil {
		return nil, err
	}
	for i, isMeasured := range measuredBands(sample, looksOf(sample)) {
		if isMeasured {
			continue
		}
		var all levels
		err := eachStrip(ctx, s, s.Used[i:i+1], func(strip *cube.Cube, _ int) bool {
			all = all.with(strip.Data, mostLevelsInAll)
			return len(all) <= mostLevelsInAll
		})
		if err != nil {
			return nil, err
		}
		if len(all) <= mostLevelsInAll && all.couldBeCodes() {
			labels = append(labels, s.Used[i])
		}
	}
	return labels, nil
}

func looksOf(sample *cube.Cube) []look {
	looks := make([]look, sample.Bands)
	var fine []int
	for band := range looks {
		l := &looks[band]
		for row := 0; row < sample.Rows && l.isCoarse(); row++ {
			l.levels = l.levels.with(sample.Line(band, row), mostLevels)
		}
		if !l.isCoarse() {
			fine = append(fine, band)
		}
	}
	if len(fine) == len(looks) {
		return looks
	}
	ignored := repeatedPixels(sample, fine)
	for band, l := range looks {
		if l.isCoarse() {
			looks[band].texture = textureOf(sample, band, l.levels, ignored)
		}
	}
	return looks
}

// measuredBands clears the bands that are plainly measurements, and then the coarse bands that continue them.
func measuredBands(sample *cube.Cube, looks []look) []bool {
	follows := func(band, other int) bool {
		return other >= 0 && other < len(looks) && correlation(plane(sample, band), plane(sample, other)) >= leastKinship
	}
	measured := make([]bool, len(looks))
	for band, l := range looks {
		isPicture := len(l.levels) > 2 && l.gradual >= leastGradual && l.same < sameOfFlags
		measured[band] = !l.isSuspect() || l.isNoise() || (isPicture && (follows(band, band-1) || follows(band, band+1)))
	}
	spread := func(band, from int) {
		if !measured[band] && measured[from] && looks[from].isCoarse() {
			measured[band] = looks[band].flickers() || follows(band, from)
		}
	}
	for band := 1; band < len(looks); band++ {
		spread(band, band-1)
	}
	for band := range slices.Backward(looks[1:]) {
		spread(band, band+1)
	}
	return measured
}
