package spectral

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"hsiclean/internal/base/text"
	"hsiclean/internal/format/bandlist"
)

// MaxTableBytes bounds a wavelength table.
const MaxTableBytes = 16 << 20

const (
	// widestRatio of the longest wavelength to the shortest is past that of ultraviolet to thermal.
	widestRatio = 100
	// widestList is that ratio for several numbers a line, beyond which some are widths or band numbers.
	widestList = 40
	mostLines  = 5 * bandlist.MaxBands
)

// Table gives each band's wavelength, in band order.
type Table struct {
	Wavelengths []float64
	FWHM        []float64 // nil if the table has none
	Units       string    // Nanometres, Micrometres, Wavenumber, or empty if it does not say
	FWHMUnits   string    // empty unless it says
	Good        []bool    // the bad band list, or nil
	Notes       []string  // what was guessed or ignored
}

const decimalCommaNote = "took its commas for decimal points; if they part columns, add a line of titles, such as wavelength,fwhm"

// errMisfit is for a reading of a table that gives no wavelength for each band.
var errMisfit = errors.New("misfit")

// ParseTable reads a text or CSV table of `count` bands (or of `alternative` bands): one band a row,
// or all wavelengths in one list. Titles, comments and a column of band numbers are optional.
func ParseTable(data []byte, count, alternative int) (Table, error) {
	content := text.Decode(data)
	if strings.Count(content, "\n") > mostLines {
		return Table{}, fmt.Errorf("it has over %d lines; give a table with one band a line", mostLines)
	}
	lines := strings.Split(content, "\n")
	usual, separator := cut(lines, []rune{'\t', ';', '|', blanks, comma})
	if turned := transposed(lines, separator, count); turned != nil && len(usual.rows) != count {
		lines = turned
		usual, separator = cut(lines, []rune{'\t'})
	}
	usual.dropNumberedTitles(count)
	table, err := usual.readEither(count, alternative)
	// 400,5 may be one number or two.
	if separator == comma && (errors.Is(err, errMisfit) || usual.hasDecimalCommas()) {
		decimal, _ := cut(lines, []rune{'\t', ';', '|', blanks})
		table, err = Table{}, errMisfit
		if decimal.isRectangular() {
			table, err = decimal.readEither(count, alternative)
			table.Notes = append(table.Notes, decimalCommaNote)
		}
	}
	if errors.Is(err, errMisfit) {
		return Table{}, usual.explainMisfit(count)
	}
	if err != nil {
		return Table{}, err
	}
	return table, table.check()
}

func (s *sheet) isRectangular() bool {
	return !slices.ContainsFunc(s.rows, func(row []float64) bool { return len(row) != len(s.rows[0]) })
}

// hasDecimalCommas reports two untitled columns of whole numbers that are not band and wavelength.
func (s *sheet) hasDecimalCommas() bool {
	if len(s.rows) < 2 {
		return false
	}
	columns, isTitled := s.columns()
	if isTitled && len(s.titles) > 1 || isBandNumbers(columns[0], columns[1:]) {
		return false
	}
	// No sensor's wavelengths all end in .0 or .1.
	if len(columns) > 1 && all(columns[1].values, isFlag) && slices.Contains(columns[1].values, 1) {
		return false
	}
	isOther := func(row []float64) bool { return len(row) > 2 || !allWhole(row) }
	isNoWidth := func(row []float64) bool { return len(row) == 1 || row[1] == 0 || row[1] > row[0]/10 }
	return !slices.ContainsFunc(s.rows, isOther) && slices.ContainsFunc(s.rows, isNoWidth)
}

func (s *sheet) readEither(count, alternative int) (Table, error) {
	if len(s.rows) > 0 && (len(s.rows) == count || len(s.rows) == alternative) {
		isListOfAll := len(s.rows) != count && s.list(count) != nil
		if !isListOfAll {
			return s.readColumns()
		}
	}
	for _, want := range []int{count, alternative} {
		if list := s.list(want); list != nil {
			return Table{Wavelengths: list, Units: cmp.Or(UnitIn(s.cells[0][0]), UnitIn(s.lines[s.places[0]]), s.remarkedUnits())}, nil
		}
	}
	return Table{}, errMisfit
}

// list returns all the numbers, if they may be so many wavelengths.
func (s *sheet) list(count int) []float64 {
	list := slices.DeleteFunc(slices.Concat(s.rows...), math.IsNaN)
	if len(list) != count || count == 0 || !allPositive(list) {
		return nil
	}
	if len(s.rows) > 1 && (slices.Max(list) >= widestList*slices.Min(list) || direction(list) == 0) {
		return nil
	}
	return list
}

func (s *sheet) readColumns() (t Table, err error) {
	columns, isTitled := s.columns()
	cast := castByValues
	if isTitled {
		cast = castByTitles
	}
	if err := cmp.Or(cast(columns), s.checkCells(columns)); err != nil {
		return t, err
	}
	t.Notes = columnNotes(columns, isTitled)
	centres := withRole(columns, roleCentres)
	low, high := withRole(columns, roleLow), withRole(columns, roleHigh)
	switch {
	case centres != nil:
		t.Wavelengths, t.Units = centres.values, centres.units()
	case low != nil && high != nil:
		for i := range low.values {
			t.Wavelengths = append(t.Wavelengths, tidied((low.values[i]+high.values[i])/2))
		}
		t.Units = low.units()
		t.Notes = append(t.Notes, "it gives the edges of the bands; took the middle of each for its wavelength")
	default:
		return t, errMisfit
	}
	t.Units = cmp.Or(t.Units, s.remarkedUnits())
	if widths := withRole(columns, roleWidths); widths != nil {
		t.FWHM, t.FWHMUnits = widths.values, widths.units()
	}
	if flags := withRole(columns, roleFlags); flags != nil {
		for _, flag := range flags.values {
			t.Good = append(t.Good, flag != 0)
		}
	}
	if numbers := withRole(columns, roleNumbers); numbers != nil {
		t.sortBy(numbers.values)
	}
	return t, nil
}

// sortBy is for the published tables that are sorted by wavelength.
func (t *Table) sortBy(numbers []float64) {
	order := bandlist.Indices(len(numbers))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(numbers[a], numbers[b]) })
	t.Wavelengths = bandlist.Pick(t.Wavelengths, order)
	if t.FWHM != nil {
		t.FWHM = bandlist.Pick(t.FWHM, order)
	}
	if t.Good != nil {
		t.Good = bandlist.Pick(t.Good, order)
	}
}

var (
	// aboutUnits matches a remark on the wavelengths, up to where it turns to something else.
	aboutUnits = regexp.MustCompile(`(?i)(wave|cent(er|re|ral)|lambda|units?\b|values)[^,;\t]*`)
	// quantity is a measure of something else, as in "slit 25 um".
	quantity = regexp.MustCompile(`(?i)\d ?(` + nanometreWords + `|` + micrometreWords + `)`)
)

// remarkedUnits are those on which all remarks about the wavelengths agree.
func (s *sheet) remarkedUnits() string {
	var said []string
	for _, remark := range s.remarks {
		content, _ := body(remark)
		if onlyUnit.MatchString(content) {
			said = append(said, content)
		}
		said = append(said, aboutUnits.FindString(quantity.ReplaceAllString(remark, "")))
	}
	return UnitIn(strings.Join(said, " "))
}

// check refuses numbers that contradict each other or their unit.
func (t *Table) check() error {
	low, high := slices.Min(t.Wavelengths), slices.Max(t.Wavelengths)
	switch {
	case high > widestRatio*low:
		return fmt.Errorf("its wavelengths run from %g to %g; use one unit, and no thousands separators", low, high)
	case t.Units == Micrometres && low > MicrometreLimit, t.Units == Nanometres && high < MicrometreLimit:
		return fmt.Errorf("it says %s, but its wavelengths run from %g to %g; correct the unit", Symbol(t.Units), low, high)
	case t.FWHMUnits != "" && t.Units != "" && (t.FWHMUnits == Wavenumber) != (t.Units == Wavenumber):
		return errors.New("it mixes wavenumbers and lengths; give the centres and the widths in one unit")
	}
	return nil
}
