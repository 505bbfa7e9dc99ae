package bandlist

import (
	"fmt"
	"slices"
	"strings"

	"hsiclean/internal/base/text"
)

// In this file, `places` holds the index in `lines` of each row of numbers.

func rowError(lines []string, place int, lack string) error {
	return fmt.Errorf("row %d (%q) has no %s; correct that row", place+1, text.Excerpt(strings.TrimSpace(lines[place])), lack)
}

func isNotPositive(v float64) bool { return !allPositive([]float64{v}) }

// checkTitledColumns refuses widths or a bad band list with a gap, which would otherwise be lost in silence.
func checkTitledColumns(titles []string, rows [][]float64, places []int, lines []string) error {
	if !isTitled(titles, rows) {
		return nil
	}
	for i, title := range titles {
		values := column(rows, i)
		badWidth := slices.IndexFunc(values, isNoWidth)
		hasWidths := slices.ContainsFunc(values, func(v float64) bool { return v > 0 })
		if widthTitle.MatchString(title) && hasWidths && badWidth >= 0 {
			return rowError(lines, places[badWidth], "width")
		}
		badFlag := slices.IndexFunc(values, func(v float64) bool { return !isFlag(v) })
		if goodTitle.MatchString(title) && badFlag >= 0 {
			return rowError(lines, places[badFlag], "bbl of 0 or 1")
		}
	}
	return nil
}

// findBadRow looks for the row that spoils a table. It returns nil if no single one does.
func findBadRow(titles []string, rows [][]float64, places []int, lines []string) error {
	const lack = "positive wavelength"
	if len(rows) == 0 {
		return nil
	}
	centres := slices.IndexFunc(titles, centreTitle.MatchString)
	if centres < 0 && len(rows[0]) > 1 && isBandNumbers(column(rows, 0)) {
		centres = 1
	}
	bad := slices.IndexFunc(column(rows, max(centres, 0)), isNotPositive)
	if bad >= 0 {
		return rowError(lines, places[bad], lack)
	}
	for place := places[0]; place < len(lines); place++ {
		line := strings.Trim(lines[place], " \t,;|")
		_, isRow := slices.BinarySearch(places, place)
		if !isRow && line != "" && !strings.ContainsAny(line[:1], "#%/") {
			return rowError(lines, place, lack)
		}
	}
	return nil
}
