package scene

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"hsiclean/cube"
	"hsiclean/internal/base/text"
)

// Loss says where a method removed scene along with the noise.
type Loss struct {
	// Tiles are those that lost signal.
	Tiles []cube.Window
	// Window is the tile in which most bands lost signal, and Bands are some of those.
	Window cube.Window
	Bands  []int
}

// worstLoss is nil if no tile lost signal.
func worstLoss(tiles []solvedTile, used []int) *Loss {
	var loss Loss
	for _, tile := range tiles {
		if tile.lostBands != nil {
			loss.Tiles = append(loss.Tiles, tile.window)
		}
		if len(tile.lostBands) > len(loss.Bands) {
			loss.Window = tile.window
			loss.Bands = slices.Clone(tile.lostBands)
		}
	}
	if loss.Tiles == nil {
		return nil
	}
	for i, band := range loss.Bands {
		loss.Bands[i] = used[band]
	}
	return &loss
}

const (
	bandsNamed   = 5
	manyRepaired = 0.25
)

// Warnings are the reasons to look at the result. The first band is numbered `firstBand`, and the
// advice says how the method keeps more signal.
func (f Findings) Warnings(firstBand int, advice string) (warnings []string) {
	warnings = slices.Clone(f.Cautions)
	if f.Loss != nil {
		var numbers []string
		named := min(len(f.Loss.Bands), bandsNamed)
		for i := range named {
			numbers = append(numbers, strconv.Itoa(f.Loss.Bands[i*len(f.Loss.Bands)/named]+firstBand))
		}
		w := f.Loss.Window
		warnings = append(warnings, fmt.Sprintf("What was removed holds scene structure in %d of %s, so real signal may be lost. "+
			"Look at the residual in bands %s of the output's window %d,%d,%d,%d; %s.",
			len(f.Loss.Tiles), text.Count(f.Tiles, "tile"), strings.Join(numbers, ", "), w.X, w.Y, w.Width, w.Height, advice))
	}
	for _, fallback := range byReason(f.Fallbacks) {
		if fallback.Reason == failedCheck {
			warnings = append(warnings, fmt.Sprintf("In %s, what the method would remove is not all noise. "+
				"The input was kept there, wholly or in part, with its faults.", fallback.place(firstBand)))
		}
	}
	if f.Repaired > manyRepaired {
		warnings = append(warnings, fmt.Sprintf("%.0f%% of the samples were replaced. If some value marks missing data, give it as nodata.", 100*f.Repaired))
	}
	return warnings
}
