package groups

import (
	"hsiclean/adaptive/internal/maps"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/work"
)

// fewestTrialAreas can stand for an image.
const fewestTrialAreas = 3

// isInTrial picks one area in eight, on a lattice that favours no row or column.
func isInTrial(row, column int) bool { return (3*row+column)%8 == 4 }

// gainIn is the share of the pilot's squared error that filtering these areas has removed, or 1 if they cannot tell.
// With unit noise, a least-squares estimate that removes the variance r keeps an error of 1 - r, and a better one
// cuts that by the square of its change.
func gainIn(team work.Team, areas []area, filtered, noisy, pilot maps.Maps, voids mask.Voids) float32 {
	gains, errors := make([]float32, len(areas)), make([]float32, len(areas))
	team.Each(len(areas), func(_ *work.Scratch, i int) {
		gains[i], errors[i] = areas[i].measure(filtered, noisy, pilot, voids)
	})
	var gained, left float32
	for i := range areas {
		gained += gains[i]
		left += errors[i]
	}
	if left == 0 {
		return 1
	}
	return gained / left
}

// measure sums, over the area's valid pixels, the filter's squared change and the pilot's squared error.
func (a *area) measure(filtered, noisy, pilot maps.Maps, voids mask.Voids) (gained, left float32) {
	errors := make([]float32, pilot.Count)
	for row := a.top; row < a.bottom; row++ {
		for column := a.left; column < a.right; column++ {
			if voids[row*pilot.Columns+column] {
				continue
			}
			observed, after := noisy.Pixel(row, column), filtered.Pixel(row, column)
			for k, before := range pilot.Pixel(row, column)[:pilot.Count] {
				gained += (after[k] - before) * (after[k] - before)
				errors[k] += 1 - (observed[k]-before)*(observed[k]-before)
			}
		}
	}
	for _, e := range errors {
		left += max(e, 0)
	}
	return gained, left
}
