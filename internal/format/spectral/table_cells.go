package spectral

import (
	"encoding/csv"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// sheet is a table, cut into cells.
type sheet struct {
	lines []string
	// titles are the last line of them before the numbers. A line of units below them is joined to them.
	titles []string
	// remarks are the lines that hold no numbers.
	remarks []string
	// rows hold NaN for a cell that is not a number. Each has its cells, and its place in the lines.
	rows   [][]float64
	cells  [][]string
	places []int
}

const (
	blanks = ' '
	comma  = ','
	// linesJudged are enough to tell the separator.
	linesJudged = 500
)

var (
	numberCell = regexp.MustCompile(`(?i)^(?:b|band|ch|channel)?[ _]?([-+]?` + numberWords + `(?:e[-+]?\d+)?)\s*(?:` + unitWords + `)?$`)
	thousands  = regexp.MustCompile(`^\d{1,3}([,. '’\x{202f}]\d{3})+[,.]\d+$`)
	rangeCell  = regexp.MustCompile(`(?i)^(` + numberWords + `) ?[-–] ?(` + numberWords + `)\s*(?:` + unitWords + `)?$`)
	brackets   = strings.NewReplacer("{", " ", "}", " ", "[", " ", "]", " ")
)

// body returns a line without its comment mark, or without the key before a list.
func body(line string) (content string, isComment bool) {
	line = strings.Trim(brackets.Replace(line), " ")
	if content = strings.TrimLeft(line, "#%/! "); content != line {
		return content, true
	}
	if key, list, found := strings.Cut(line, "="); found && !strings.ContainsAny(key, "\t;|,") {
		return strings.Trim(list, " "), false
	}
	return line, false
}

// chooseSeparator takes the one that yields the most numbers, or else the earliest.
func chooseSeparator(lines []string, candidates []rune) rune {
	yield := map[rune]int{}
	for _, line := range lines[:min(len(lines), linesJudged)] {
		content, isComment := body(line)
		for _, separator := range candidates {
			isInsideCells := separator == blanks && strings.ContainsAny(content, "\t;|")
			if !isComment && !isInsideCells {
				yield[separator] += countNumbers(parseCells(split(content, separator)))
			}
		}
	}
	return slices.MaxFunc(candidates, func(a, b rune) int { return yield[a] - yield[b] })
}

func split(line string, separator rune) (cells []string) {
	if separator == blanks {
		line = strings.Join(strings.Fields(line), " ")
	}
	cells = strings.Split(line, string(separator))
	if strings.Contains(line, `"`) {
		reader := csv.NewReader(strings.NewReader(line))
		reader.Comma = separator
		reader.LazyQuotes = true
		reader.TrimLeadingSpace = separator != '\t'
		cells, _ = reader.Read() // lazy quotes leave it nothing to refuse
	}
	for i := range cells {
		cells[i] = strings.Trim(cells[i], " \t\"'")
	}
	if separator == blanks {
		return rejoin(cells)
	}
	return cells
}

// rejoin mends the cells that blanks have cut, as in "Band 3" and "400.5 nm".
func rejoin(pieces []string) (cells []string) {
	for _, piece := range pieces {
		last := len(cells) - 1
		if last >= 0 && (onlyUnit.MatchString(piece) && !onlyUnit.MatchString(cells[last]) && !wavenumberTitle.MatchString(piece) ||
			strings.EqualFold(cells[last], "band") && numberCell.MatchString(piece)) {
			cells[last] += " " + piece
		} else {
			cells = append(cells, piece)
		}
	}
	return cells
}

// splitAny is for a line that lacks the table's separator, as titles in a comment may.
func splitAny(line string, separator rune, candidates []rune) []string {
	if separator != blanks && strings.ContainsRune(line, separator) {
		return split(line, separator)
	}
	for _, other := range candidates {
		if other != blanks && strings.ContainsRune(line, other) && countNumbers(parseCells(split(line, blanks))) == 0 {
			return split(line, other)
		}
	}
	return split(line, blanks)
}

func cut(lines []string, candidates []rune) (s sheet, separator rune) {
	s.lines = lines
	separator = chooseSeparator(lines, candidates)
	for place, line := range lines {
		content, isComment := body(line)
		cells := splitAny(content, separator, candidates)
		row := parseCells(cells)
		filled := slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return cell == "" })
		numbers := countNumbers(row)
		isLikeLast := len(s.rows) > 0 && len(cells) == len(s.cells[len(s.cells)-1]) || len(cells) == len(s.titles) && s.namesCentres()
		switch {
		case !isComment && numbers > 0 && (isLikeLast && len(cells) > 1 || 2*numbers >= len(filled) && !slices.ContainsFunc(cells, centreTitle.MatchString)):
			s.rows = append(s.rows, row)
			s.cells = append(s.cells, cells)
			s.places = append(s.places, place)
		case len(filled) > 0:
			s.remarks = append(s.remarks, line)
			if len(s.rows) == 0 {
				s.takeTitles(cells)
			}
		}
	}
	return s, separator
}

func (s *sheet) namesCentres() bool { return slices.ContainsFunc(s.titles, centreTitle.MatchString) }

func (s *sheet) takeTitles(cells []string) {
	areUnits := slices.ContainsFunc(cells, onlyUnit.MatchString) && !slices.ContainsFunc(cells, centreTitle.MatchString)
	switch {
	case areUnits && len(cells) == len(s.titles):
		for i, unit := range cells {
			s.titles[i] += " " + unit
		}
	case !s.namesCentres() || slices.ContainsFunc(cells, centreTitle.MatchString):
		s.titles = cells
	}
}

func countNumbers(row []float64) int { return len(slices.DeleteFunc(slices.Clone(row), math.IsNaN)) }

func parseCells(cells []string) []float64 {
	row := make([]float64, len(cells))
	for i, cell := range cells {
		row[i] = parseCell(cell)
	}
	return row
}

func parseCell(cell string) float64 {
	switch strings.ToLower(cell) { // as spreadsheets and pandas save a bad band list
	case "true":
		return 1
	case "false":
		return 0
	}
	if edges := rangeCell.FindStringSubmatch(cell); edges != nil {
		return middleOfRange(edges[1], edges[2])
	}
	if thousands.MatchString(cell) {
		point := strings.LastIndexAny(cell, ",.")
		digits := strings.FieldsFunc(cell[:point], func(r rune) bool { return r < '0' || r > '9' })
		cell = strings.Join(digits, "") + cell[point:]
	}
	if match := numberCell.FindStringSubmatch(strings.Replace(cell, ",", ".", 1)); match != nil {
		if value, err := strconv.ParseFloat(match[1], 64); err == nil {
			return value
		}
	}
	return math.NaN()
}

// column is one of a table's, with NaN for each cell that holds no number.
type column struct {
	title  string
	values []float64
	// first is its first cell, which may have a unit or a band's prefix.
	first string
	role  string
}

// columns have titles only if these line up with them. The table is titled if one names the wavelengths.
func (s *sheet) columns() (columns []column, isTitled bool) {
	for i, first := range s.cells[0] {
		c := column{first: first, values: slices.Repeat([]float64{math.NaN()}, len(s.rows)), role: roleIgnored}
		for r, row := range s.rows {
			if i < len(row) {
				c.values[r] = row[i]
			}
		}
		columns = append(columns, c)
	}
	titles := s.titles
	if len(titles) == len(columns)-1 && columns[0].countsBands() && !bandTitle.MatchString(strings.Join(titles, " ")) {
		titles = slices.Concat([]string{""}, titles) // R gives its row names none
	}
	filled := len(columns)
	for filled > 1 && countNumbers(columns[filled-1].values) == 0 {
		filled--
	}
	widest := len(slices.MaxFunc(s.rows, func(a, b []float64) int { return len(a) - len(b) }))
	for len(titles) > widest && !centreTitle.MatchString(titles[len(titles)-1]) && !widthTitle.MatchString(titles[len(titles)-1]) {
		titles = titles[:len(titles)-1]
	}
	if len(titles) < filled || len(titles) > widest {
		return columns, false
	}
	for i := range min(len(titles), len(columns)) {
		columns[i].title = titles[i]
	}
	return columns, slices.ContainsFunc(titles, namesSpectrum)
}

// transposed returns a table that has a column for each band as lines of tabs, with a row for each. It is nil for any other.
func transposed(lines []string, separator rune, bands int) (turned []string) {
	var rows [][]string
	for _, line := range lines {
		content, isComment := body(line)
		if cells := split(content, separator); !isComment && len(cells) > 1 {
			rows = append(rows, cells)
		}
	}
	isRagged := func(cells []string) bool { return len(cells) != len(rows[0]) }
	isPerBand := func(count int) bool { return count == bands || count == bands+1 }
	if len(rows) < 2 || isPerBand(len(rows)) || !isPerBand(len(rows[0])) || slices.ContainsFunc(rows, isRagged) {
		return nil
	}
	for i := range rows[0] {
		var cells []string
		for _, row := range rows {
			cells = append(cells, row[i])
		}
		turned = append(turned, strings.Join(cells, "\t"))
	}
	return turned
}

// dropNumberedTitles is for pandas, which calls unnamed columns 0, 1 and so on.
func (s *sheet) dropNumberedTitles(bands int) {
	if len(s.rows) != bands+1 {
		return
	}
	for i, v := range slices.DeleteFunc(slices.Clone(s.rows[0]), math.IsNaN) {
		if v != float64(i) {
			return
		}
	}
	s.rows, s.cells, s.places = s.rows[1:], s.cells[1:], s.places[1:]
}
