package bandlist

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"hsiclean/internal/base/text"
)

// MaxTableBytes bounds a wavelength table.
const MaxTableBytes = 16 << 20

// widestRatio of the longest wavelength to the shortest is past that of ultraviolet to thermal.
const widestRatio = 100

// Table gives each band's wavelength, in band order.
type Table struct {
	Wavelengths []float64
	FWHM        []float64 // nil if the table has none
	Units       string    // "Nanometers", "Micrometers", or empty if it does not say
	FWHMUnits   string    // empty unless its title says
	Good        []bool    // the bad band list, or nil
	Notes       []string  // what was guessed or ignored
}

var (
	numberCell   = regexp.MustCompile(`(?i)^(?:b|band)?[ _]?([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(?:nm|[uµμ]m)?$`)
	decimalComma = regexp.MustCompile(`^[^,\s]*\d,\d[^,\s]*(\s+[^,\s]+(,\d+)?)*$`)
	thousands    = regexp.MustCompile(`^\d{1,3}([,. ]\d{3})+[,.]\d+$`)
	micrometres  = regexp.MustCompile(`(?i)(^|[^a-z])([uµμ]m|microns?|micromet\w+)($|[^a-z])`)
	nanometres   = regexp.MustCompile(`(?i)(^|[^a-z])(nm|nanomet\w+)($|[^a-z])`)
	centreTitle  = regexp.MustCompile(`(?i)wave|cent(er|re)|lambda|^wl|^wvl|^cwl`)
	widthTitle   = regexp.MustCompile(`(?i)fwhm|width`)
	goodTitle    = regexp.MustCompile(`(?i)^(bbl|bad[ _]?band[ _]?list|good([ _]?bands?)?|usable|valid)$`)
	cellPatterns = map[string]*regexp.Regexp{}
)

// separators are tried in this order.
var separators = []string{"\t", ";", "|", ","}

func init() {
	for _, separator := range separators {
		cellPatterns[separator] = regexp.MustCompile(`(?: *"([^"]*)" *|([^` + separator + `]*))[` + separator + `]`)
	}
}

// ParseTable reads a text or CSV table of `count` bands (or of `alternative` bands): one band a row,
// or all wavelengths in one list. Titles, comments and a column of band numbers are optional.
func ParseTable(data []byte, count, alternative int) (Table, error) {
	content := strings.NewReplacer("{", " ", "}", " ", "[", " ", "]", " ").Replace(text.Decode(data))
	var found int
	var badRow error
	// 400,5 may be one number or two, so each reading is tried until one has the right length.
	for _, commaIsDecimal := range []bool{false, true} {
		titles, rows, lines := splitTable(content, commaIsDecimal)
		if commaIsDecimal && slices.ContainsFunc(rows, func(row []float64) bool { return len(row) != len(rows[0]) }) {
			break
		}
		for _, want := range []int{count, alternative} {
			if table, ok := interpret(titles, rows, want); ok {
				if !commaIsDecimal && ambiguousCommas(titles, rows) {
					break
				}
				if low, high := slices.Min(table.Wavelengths), slices.Max(table.Wavelengths); high > widestRatio*low {
					return Table{}, fmt.Errorf("its wavelengths run from %g to %g; use one unit, and no thousands separators", low, high)
				}
				if commaIsDecimal && strings.Contains(content, ",") {
					table.Notes = append(table.Notes, decimalCommaNote)
				}
				table.Units = unitsIn(titles, centreTitle, content)
				table.FWHMUnits = unitsIn(titles, widthTitle, "")
				return table, checkTitledColumns(titles, rows, lines, strings.Split(content, "\n"))
			}
		}
		if !commaIsDecimal {
			badRow = findBadRow(titles, rows, lines, strings.Split(content, "\n"))
		}
		found = max(found, len(rows))
	}
	if badRow != nil {
		return Table{}, badRow
	}
	if found == 0 {
		return Table{}, errors.New("it holds no numbers; give one wavelength a line")
	}
	return Table{}, fmt.Errorf("its %s cannot give a positive wavelength for %s; give one band a line, with no empty or non-numeric cell",
		text.Count(found, "row"), text.Count(count, "band"))
}

// ambiguousCommas reports two untitled columns of whole numbers that are not band and wavelength:
// those are decimals with a comma.
func ambiguousCommas(titles []string, rows [][]float64) bool {
	if len(titles) >= 2 || len(rows) < 2 || isBandNumbers(column(rows, 0)) {
		return false
	}
	// No sensor's wavelengths all end in .0 or .1.
	if second := column(rows, 1); allFlags(second) && slices.Contains(second, 1) {
		return false
	}
	return !slices.ContainsFunc(rows, func(row []float64) bool { return len(row) > 2 || row[0] != math.Trunc(row[0]) }) &&
		slices.ContainsFunc(rows, func(row []float64) bool { return len(row) == 1 || row[1] == 0 || row[1] > row[0]/10 })
}

// splitTable returns the last line of titles before the numbers, and the rows of numbers.
// A cell that is not a number is NaN. Lines holds each row's place in the content.
func splitTable(content string, commaIsDecimal bool) (titles []string, rows [][]float64, lines []int) {
	for place, line := range strings.Split(content, "\n") {
		line = strings.Trim(line, " ")
		isComment := strings.HasPrefix(line, "#") || strings.HasPrefix(line, "%") || strings.HasPrefix(line, "//")
		if _, list, found := strings.Cut(line, "="); found && !isComment {
			line = list
		}
		cells := splitCells(strings.TrimLeft(line, "#%/ "), commaIsDecimal)
		row, numbers := make([]float64, len(cells)), 0
		for i, cell := range cells {
			if row[i] = parseCell(cell); !math.IsNaN(row[i]) {
				numbers++
			}
		}
		filled := len(slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return cell == "" }))
		switch {
		case !isComment && numbers > 0 && 2*numbers >= filled && !slices.ContainsFunc(cells, centreTitle.MatchString):
			rows = append(rows, row)
			lines = append(lines, place)
		case len(rows) == 0 && filled > 0:
			titles = cells
		}
	}
	return titles, rows, lines
}

func splitCells(line string, commaIsDecimal bool) (cells []string) {
	for _, separator := range separators {
		if !strings.Contains(line, separator) || (separator == "," && commaIsDecimal && decimalComma.MatchString(line)) {
			continue
		}
		for _, match := range cellPatterns[separator].FindAllStringSubmatch(line+separator, -1) {
			cells = append(cells, strings.TrimSpace(match[1]+match[2]))
		}
		return cells
	}
	if cells = strings.Fields(strings.ReplaceAll(line, `"`, "")); len(cells) == 2 && numberCell.MatchString(line) {
		return []string{line} // "400.5 nm" or "Band 3"
	}
	return cells
}

func parseCell(cell string) float64 {
	switch strings.ToLower(cell) { // as spreadsheets and pandas save a bad band list
	case "true":
		return 1
	case "false":
		return 0
	}
	if thousands.MatchString(cell) {
		point := strings.LastIndexAny(cell, ",.")
		cell = strings.NewReplacer(",", "", ".", "", " ", "").Replace(cell[:point]) + cell[point:]
	}
	if match := numberCell.FindStringSubmatch(strings.Replace(cell, ",", ".", 1)); match != nil {
		if value, err := strconv.ParseFloat(match[1], 64); err == nil {
			return value
		}
	}
	return math.NaN()
}

func column(rows [][]float64, i int) []float64 {
	values := make([]float64, len(rows))
	for r, row := range rows {
		if values[r] = math.NaN(); i < len(row) {
			values[r] = row[i]
		}
	}
	return values
}

func allPositive(values []float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return math.IsNaN(v) || v <= 0 })
}

// isBandNumbers reports a column that counts from 0 or 1, in any order.
func isBandNumbers(values []float64) bool {
	sorted := slices.Sorted(slices.Values(values))
	for i, v := range sorted {
		if v != sorted[0]+float64(i) {
			return false
		}
	}
	return len(values) > 1 && (sorted[0] == 0 || sorted[0] == 1)
}

func interpret(titles []string, rows [][]float64, count int) (Table, bool) {
	if len(rows) != count || count == 0 {
		list := slices.DeleteFunc(slices.Concat(rows...), math.IsNaN)
		isList := len(rows) > 0 && len(list) == count && allPositive(list) && (len(rows) == 1 || slices.Max(list) < 40*slices.Min(list))
		return Table{Wavelengths: list}, isList
	}
	var numbers, centres, widths, flags []float64
	titled := isTitled(titles, rows)
	roles := slices.Repeat([]string{roleIgnored}, len(rows[0]))
	for i := range rows[0] {
		values, title := column(rows, i), ""
		if titled && i < len(titles) {
			title = titles[i]
		}
		switch {
		case goodTitle.MatchString(title), !titled && centres != nil && allFlags(values) && slices.Contains(values, 0):
			flags, roles[i] = values, roleFlags
		case widthTitle.MatchString(title) && !slices.ContainsFunc(values, isNoWidth):
			widths, roles[i] = values, roleWidths
		case numbers == nil && isBandNumbers(values):
			numbers, roles[i] = values, roleNumbers
		case !allPositive(values):
		case centres == nil && (!titled || centreTitle.MatchString(title)):
			centres, roles[i] = values, roleCentres
		case !titled && widths == nil && slices.Max(values) < slices.Min(centres)/2:
			widths, roles[i] = values, roleWidths
		}
	}
	table := Table{Wavelengths: inOrder(centres, numbers), FWHM: inOrder(widths, numbers), Notes: columnNotes(titles, rows, roles)}
	for _, flag := range inOrder(flags, numbers) {
		table.Good = append(table.Good, flag != 0)
	}
	return table, centres != nil
}

func isTitled(titles []string, rows [][]float64) bool {
	return slices.ContainsFunc(titles, centreTitle.MatchString) && len(titles) >= len(rows[0])-1 && len(titles) <= len(rows[0])+1
}

// isNoWidth accepts 0, which tables give for bands that hold nothing.
func isNoWidth(v float64) bool { return math.IsNaN(v) || v < 0 }

func isFlag(v float64) bool { return v == 0 || v == 1 }

func allFlags(values []float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return !isFlag(v) })
}

// inOrder sorts by band number: some published tables are sorted by wavelength.
func inOrder(values, numbers []float64) []float64 {
	if values == nil || numbers == nil {
		return values
	}
	sorted, first := make([]float64, len(values)), slices.Min(numbers)
	for i, v := range values {
		sorted[int(numbers[i]-first)] = v
	}
	return sorted
}

// unitsIn prefers what a column's own title says.
func unitsIn(titles []string, title *regexp.Regexp, content string) string {
	if i := slices.IndexFunc(titles, title.MatchString); i >= 0 && (micrometres.MatchString(titles[i]) || nanometres.MatchString(titles[i])) {
		content = titles[i]
	}
	switch micro, nano := micrometres.MatchString(content), nanometres.MatchString(content); {
	case micro && !nano:
		return "Micrometers"
	case nano && !micro:
		return "Nanometers"
	}
	return ""
}
