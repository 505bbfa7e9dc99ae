// Package groups denoises the maps over groups of similar patches. It is the second step of non-local Bayes.
//
// Patches are matched in the pilot, an earlier estimate of the maps. Each group is Wiener-filtered across
// all maps at once, with the covariance C of its pilot patches. For a noisy patch x with unit noise,
//
//	estimate = x - (0.8 C + I)⁻¹ (x - the group's mean)
//
// A patch is described by its strongest cosine coefficients only, and the rest keep the pilot's values.
// A pixel is the mean of all its estimates.
//
// Maps far above the noise gain nothing from this, nor do those of nearly pure noise. So a large image is
// tried in a few areas first, and keeps its pilot if they gain too little (trial.go).
package groups

import (
	"context"

	"hsiclean/adaptive/internal/maps"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/work"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/numeric/kernel"
)

// round holds the settings of one pass of the filter. Its result is the next one's pilot.
type round struct {
	patch    int // side, in pixels
	maps     int // at most this many of the strongest maps take part
	features int // at most this many cosine coefficients of a patch are filtered
	group    int // patches in a group
	area     int // side of the square in which they are sought
	// The round is left out if the first one would gain less than this share of the pilot's squared error.
	leastGain float32
}

// Small patches see all maps together; larger ones then see more of the strong maps' shapes.
// Leaving either out at its leastGain costs about a sixth of a decibel.
var rounds = []round{
	{patch: 2, maps: 32, features: 64, group: 40, area: 48, leastGain: 0.04},
	{patch: 3, maps: 16, features: 64, group: 64, area: 54, leastGain: 0.08},
}

// Filter returns the denoised maps, in the memory of the pilot or in `spare`; it overwrites both.
// It fills the voids of the noisy maps. After a cancellation its result is of no use.
func Filter(ctx context.Context, team work.Team, noisy, pilot maps.Maps, voids mask.Voids, noise maps.Noise, spare *work.Buffer) maps.Maps {
	if min(noisy.Rows, noisy.Columns) < kernel.BlockSize {
		return pilot
	}
	noisy.FillVoids(voids)
	next := maps.Like(pilot, spare)
	filter := func(areas []area) {
		team.Each(len(areas), func(s *work.Scratch, i int) {
			if ctx.Err() == nil {
				areas[i].filter(s, next, noisy, pilot, voids)
			}
		})
	}
	gain := float32(1)
	for i, r := range rounds {
		if gain < r.leastGain {
			break
		}
		r.maps = min(r.maps, noisy.Count)
		trial, rest := r.divide(noisy.Rows, noisy.Columns, chooseFeatures(team, r, pilot, noise))
		if i == 0 && len(trial) >= fewestTrialAreas {
			filter(trial)
			gain = gainIn(team, trial, next, noisy, pilot, voids)
			if gain < r.leastGain {
				break
			}
			trial = nil
		}
		filter(append(rest, trial...))
		pilot, next = next, pilot
	}
	return pilot
}

// divide covers an image with areas. Those of the trial are spread over it.
func (r round) divide(rows, columns int, f features) (trial, rest []area) {
	down := work.Pieces(rows, r.area)
	across := work.Pieces(columns, r.area)
	for i := range down * across {
		a := area{round: r, features: f}
		a.top, a.bottom = parallel.Span(rows, down, i/across)
		a.left, a.right = parallel.Span(columns, across, i%across)
		if isInTrial(i/across, i%across) {
			trial = append(trial, a)
		} else {
			rest = append(rest, a)
		}
	}
	return trial, rest
}
