package screen

import (
	"context"
	"slices"

	"hsiclean/cube"
)

// Labels are a few whole numbers, mostly equal to their neighbours. So are coarse counts, but those
// move a step at a time, flicker with noise, or follow the next band.
const (
	leastSame = 0.5
	// A noisy class map has fewer equal neighbours, but seldom moves to the next level.
	leastSameOfClasses, gradualOfClasses = 0.3, 0.4
	// Among many levels, a map moves to the next one far less often than this.
	gradualOfMany = 0.5
	// Flags are rarer than this, so that more of their neighbours are equal than in any picture.
	sameOfFlags = 0.9

	leastGradual, leastSpeckled = 0.75, 0.25
	leastKinship                = 0.6 // a correlation between bands
	// Beside a coarse spectrum, a mask must be cleaner and less like that spectrum than this.
	speckledOfMask, kinshipOfMask = 0.1, 0.4
	// A band that is this like its neighbour shows the same picture, however it steps.
	kinshipOfTwins = 0.85
	// Beside a band with so few levels, no mask can be told from it.
	levelsOfFaint = 4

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
	jumps := l.same >= leastSameOfClasses && l.gradual < gradualOfClasses && l.levels.areConsecutive()
	return l.isCoarse() && l.levels.couldBeCodes() && (l.same >= leastSame || jumps || len(l.levels) <= 2 || l.levels.areBits())
}

func (l look) flickers() bool { return l.gradual >= leastGradual && l.speckled >= leastSpeckled }

func (l look) isCounts() bool {
	count := len(l.levels)
	if l.levels.areBits() {
		return false
	}
	if count >= fewestNoiseLevels && l.gradual >= gradualOfMany {
		return true
	}
	if count >= fewestNoiseLevels && l.sameOffMode < sameOfNoise {
		lowerHalf := l.levels[count/2] - l.levels[1] // the lowest may be fill
		return lowerHalf < float32(count)
	}
	return count > 2 && l.flickers() && l.same < sameOfFlags
}

// findLabels returns the used bands that hold masks, flags or classes.
func findLabels(ctx context.Context, s source, sample *cube.Cube, named []int) (labels []int, err error) {
	if s.Pixels() < fewestLabelPixels {
		return nil, nil
	}
	looks := looksOf(sample)
	parcels := parcelBands(sample, looks)
	for i, isMeasured := range measuredBands(sample, looks) {
		if slices.Contains(parcels, i) || (slices.Contains(named, s.Used[i]) && areWhole(plane(sample, i))) {
			labels = append(labels, s.Used[i])
			continue
		}
		if isMeasured {
			continue
		}
		var all levels
		err := s.EachStrip(ctx, s.Used[i:i+1], s.threads, func(strip *cube.Cube, _ int) func() {
			own := levels(nil).with(strip.Data, mostLevelsInAll)
			return func() { all = all.with(own, mostLevelsInAll) }
		})
		if err != nil {
			return nil, err
		}
		if len(all) > 1 && len(all) <= mostLevelsInAll && all.couldBeCodes() {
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

// kinship is the correlation of two bands, or 0 if there is no other.
func kinship(sample *cube.Cube, band, other int) float64 {
	if other < 0 || other >= sample.Bands {
		return 0
	}
	return correlation(plane(sample, band), plane(sample, other))
}

// measuredBands clears the bands that are plainly measurements, and then those that belong with them.
func measuredBands(sample *cube.Cube, looks []look) []bool {
	measured := make([]bool, len(looks))
	var plain []int
	for band, l := range looks {
		isPicture := len(l.levels) > 2 && l.gradual >= leastGradual && l.speckled > 0 && l.same < sameOfFlags
		if !l.isSuspect() || l.isCounts() || (isPicture && max(kinship(sample, band, band-1), kinship(sample, band, band+1)) >= leastKinship) {
			measured[band] = true
			plain = append(plain, band)
		}
	}
	if plain == nil {
		return measured
	}
	// A spectrum is followed both ways, and each band is compared with the last that was measured.
	follow := func(from, step int) {
		neighbour := from
		for band := from; band >= 0 && band < len(looks); band += step {
			isInside := band > plain[0] && band < plain[len(plain)-1]
			measured[band] = measured[band] || looks[band].continues(looks[neighbour], kinship(sample, band, neighbour), isInside)
			if measured[band] {
				neighbour = band
			}
		}
	}
	follow(plain[0], 1)
	follow(plain[len(plain)-1], -1)
	return measured
}

// continues reports a band that belongs to the spectrum of its neighbour, at its end or inside it.
func (l look) continues(neighbour look, kinship float64, isInside bool) bool {
	if neighbour.isCoarse() { // then a faint band may have only two levels
		steps := l.gradual >= gradualOfMany
		return isInside || kinship >= kinshipOfTwins || (steps && (len(neighbour.levels) <= levelsOfFaint || l.speckled >= speckledOfMask || kinship >= kinshipOfMask))
	}
	// Counts times a gain skip levels, as in a band of water vapour.
	hasManyLevels := len(l.levels) >= fewestNoiseLevels
	if isInside {
		return l.flickers() || (hasManyLevels && l.same < sameOfFlags)
	}
	return hasManyLevels && kinship >= leastKinship
}
