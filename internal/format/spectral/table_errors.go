package spectral

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"hsiclean/internal/base/text"
)

const positiveWavelength = "positive wavelength"

func (s *sheet) lineError(place int, lack string) error {
	return fmt.Errorf("row %d (%q) has no %s; correct that row", place+1, text.Excerpt(strings.TrimSpace(s.lines[place])), lack)
}

// checkCells refuses a column with a gap, which would otherwise be lost in silence.
func (s *sheet) checkCells(columns []column) error {
	for _, need := range []struct {
		role, what string
		holds      func(float64) bool
	}{
		{roleCentres, positiveWavelength, func(v float64) bool { return v > 0 }},
		{roleWidths, "width", isWidth},
		{roleFlags, "bbl of 0 or 1", isFlag},
	} {
		c := withRole(columns, need.role)
		for row := 0; c != nil && row < len(c.values); row++ {
			if !need.holds(c.values[row]) {
				return s.lineError(s.places[row], need.what)
			}
		}
	}
	return nil
}

// explainMisfit names the row that spoils a table, if a single one does.
func (s *sheet) explainMisfit(count int) error {
	if len(s.rows) == 0 {
		return errors.New("it holds no numbers; give one wavelength a line")
	}
	columns, isTitled := s.columns()
	centres := slices.IndexFunc(columns, func(c column) bool { return namesCentres(c.title) })
	if isTitled && centres < 0 {
		return errors.New("it gives one edge of each band, and no centre; add a column with the title wavelength")
	}
	if centres < 0 && len(columns) > 1 && columns[0].countsBands() {
		centres = 1
	}
	if bad := slices.IndexFunc(columns[max(centres, 0)].values, isNotPositive); bad >= 0 {
		return s.lineError(s.places[bad], positiveWavelength)
	}
	for place := s.places[0]; place < len(s.lines); place++ {
		content, isComment := body(s.lines[place])
		_, isRow := slices.BinarySearch(s.places, place)
		if !isRow && !isComment && strings.Trim(content, " \t,;|") != "" {
			return s.lineError(place, positiveWavelength)
		}
	}
	return fmt.Errorf("its %s cannot give a positive wavelength for %s; give a line with a number for each band",
		text.Count(len(s.rows), "row"), text.Count(count, "band"))
}
