package bandlist

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"hsiclean/internal/base/text"
)

// What a column was taken for, as its title would say it.
const (
	roleNumbers = "band"
	roleCentres = "wavelength"
	roleWidths  = "fwhm"
	roleFlags   = "bbl"
	roleIgnored = "(ignored)"
)

const decimalCommaNote = "took its commas for decimal points; if they part columns, add a line of titles, such as wavelength,fwhm"

// columnNotes tell what untitled columns were taken for, or which titled ones are ignored.
func columnNotes(titles []string, rows [][]float64, roles []string) []string {
	var filled, ignored []string
	for i, role := range roles {
		hasNumbers := slices.ContainsFunc(column(rows, i), func(v float64) bool { return !math.IsNaN(v) })
		if hasNumbers {
			filled = append(filled, role)
		}
		if role == roleIgnored && i < len(titles) && titles[i] != "" {
			ignored = append(ignored, fmt.Sprintf("%q", text.Excerpt(titles[i])))
		}
	}
	switch titled := isTitled(titles, rows); {
	case titled && ignored != nil:
		return []string{fmt.Sprintf("ignored %s; only the columns band, wavelength, fwhm and bbl (1 for a good band) are read", strings.Join(ignored, ", "))}
	case !titled && len(filled) > 1:
		return []string{fmt.Sprintf("guessed that its columns are %s; a line of such titles would settle it", strings.Join(filled, ", "))}
	}
	return nil
}
