package scene

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/base/text"
	"hsiclean/internal/format/bandlist"
)

// BandFallback is a band of a tile that was left as it was, wholly or in part.
type BandFallback struct {
	Band   int
	Reason string
	// Applied is the share of the method's change that was made all the same.
	Applied float64
}

// Fallback is some bands that fell back for one reason, in tiles that the Window encloses. Applied is the least of theirs.
type Fallback struct {
	Reason  string
	Bands   []int
	Window  cube.Window
	Applied float64
}

// failedCheck is the one reason that deserves a warning. The others are facts of the input.
const failedCheck = "failed-check"

var explanations = map[string]string{
	"no-information":  "only noise, with nothing to recover",
	"too-few-samples": "too few samples to be fitted",
}

// poolFallbacks finds where each band fell back, and joins the bands that did so in the same place.
func poolFallbacks(tiles []solvedTile, used []int) (pooled []Fallback) {
	places := make([]map[string]Fallback, len(used))
	for _, tile := range tiles {
		for _, own := range tile.BandFallbacks {
			if places[own.Band] == nil {
				places[own.Band] = map[string]Fallback{}
			}
			next := Fallback{Reason: own.Reason, Bands: []int{used[own.Band]}, Window: tile.window, Applied: own.Applied}
			if before, seen := places[own.Band][own.Reason]; seen {
				next.Window = enclosing(before.Window, next.Window)
				next.Applied = min(before.Applied, next.Applied)
			}
			places[own.Band][own.Reason] = next
		}
	}
	for _, place := range places {
		for _, reason := range slices.Sorted(maps.Keys(place)) {
			own := place[reason]
			i := slices.IndexFunc(pooled, func(f Fallback) bool { return f.Reason == reason && f.Window == own.Window })
			if i < 0 {
				pooled = append(pooled, own)
				continue
			}
			pooled[i].Bands = append(pooled[i].Bands, own.Bands...)
			pooled[i].Applied = min(pooled[i].Applied, own.Applied)
		}
	}
	return pooled
}

func enclosing(a, b cube.Window) cube.Window {
	x, y := min(a.X, b.X), min(a.Y, b.Y)
	return cube.Window{X: x, Y: y, Width: max(a.X+a.Width, b.X+b.Width) - x, Height: max(a.Y+a.Height, b.Y+b.Height) - y}
}

// Numbered returns the bands, if the scene's first is `firstBand`.
func (f Fallback) Numbered(firstBand int) []int { return numbered(f.Bands, firstBand) }

func numbered(bands []int, firstBand int) []int {
	numbers := slices.Clone(bands)
	for i := range numbers {
		numbers[i] += firstBand
	}
	return numbers
}

// byReason joins the fallbacks that have one, so that each takes a single line.
func byReason(fallbacks []Fallback) (joined []Fallback) {
	for _, f := range fallbacks {
		i := slices.IndexFunc(joined, func(other Fallback) bool { return other.Reason == f.Reason })
		if i < 0 {
			joined = append(joined, f)
			continue
		}
		joined[i].Bands = slices.Sorted(slices.Values(slices.Concat(joined[i].Bands, f.Bands)))
		joined[i].Window = enclosing(joined[i].Window, f.Window)
		joined[i].Applied = min(joined[i].Applied, f.Applied)
	}
	return joined
}

func (f Fallback) place(firstBand int) string {
	w := f.Window
	return fmt.Sprintf("%s of the output (%s; window %d,%d,%d,%d)",
		text.Count(len(f.Bands), "band"), bandlist.Format(f.Numbered(firstBand)), w.X, w.Y, w.Width, w.Height)
}

// Remarks are the Notes, and a line for each reason why bands passed through. The first band is numbered `firstBand`.
func (f Findings) Remarks(firstBand int) []string {
	remarks := slices.Clone(f.Notes)
	for _, fallback := range byReason(f.Fallbacks) {
		if fallback.Reason != failedCheck {
			why := cmp.Or(explanations[fallback.Reason], fallback.Reason)
			remarks = append(remarks, fmt.Sprintf("%s passed through unchanged: %s", fallback.place(firstBand), why))
		}
	}
	return remarks
}
