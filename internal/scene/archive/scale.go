package archive

import (
	"fmt"
	"math"

	"hsiclean/internal/base/text"
	"hsiclean/internal/numeric/stat"
	"hsiclean/internal/scene/smile"
)

const oneScale = "an instrument is measured in stored units, so bring the scenes to one scale, or measure them apart"

// checkUnits takes the index in the file of each band.
func (a *Archive) checkUnits(units []smile.Unit, inFile []int) error {
	differ := func(a, b float32) bool {
		const rounding = 1e-3
		return math.Abs(float64(a-b)) > rounding*math.Abs(float64(b))
	}
	for band, own := range units {
		if first, isKnown := a.units[inFile[band]]; isKnown && (differ(own.Scale, first.Scale) || differ(own.Offset, first.Offset)) {
			return fmt.Errorf("its band %d has the scale %g and the offset %g, and the first scene's %g and %g; %s",
				inFile[band]+1, own.Scale, own.Offset, first.Scale, first.Offset, oneScale)
		}
	}
	return nil
}

// checkLevels finds a scale that is not declared. Other ground changes the signal, but the noise by no more than the root of that.
func (a *Archive) checkLevels(levels []level, inFile []int) error {
	const mostNoise, mostSignal = 5, 3
	var noises, signals []float64
	for band := 0; band < len(levels) && a.scenes > 0; band++ {
		if own, before := levels[band], a.levels[inFile[band]]; own.variance > 0 && before.variance > 0 && before.square > 0 {
			noises = append(noises, math.Sqrt(own.variance*before.scenes/before.variance))
			signals = append(signals, math.Sqrt(own.square*before.scenes/before.square))
		}
	}
	if noises == nil {
		return nil
	}
	noise, signal := stat.Median(noises), stat.Median(signals)
	if noise > mostNoise && signal > mostSignal || noise < 1.0/mostNoise && signal < 1.0/mostSignal {
		return fmt.Errorf("it has %.3g times the signal and %.3g times the noise of the %s before it, so their scales differ; %s",
			signal, noise, text.Count(a.scenes, "scene"), oneScale)
	}
	return nil
}
