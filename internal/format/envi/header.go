// Package envi reads ENVI headers as people save them, and writes headers that every reader accepts.
package envi

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"hsiclean/internal/base/text"
)

// MaxHeaderBytes bounds a header; real ones stay under 100 kB.
const MaxHeaderBytes = 16 << 20

// ErrNotENVI means that the text does not start with the word ENVI.
var ErrNotENVI = errors.New("it does not start with the word ENVI")

// Header holds a header's entries.
type Header struct {
	// Values has lower-case keys with single spaces. A list keeps its braces, on one line.
	Values   map[string]string
	Comments []string
	// Warnings say what was odd but could be read.
	Warnings []string
}

var synonyms = map[string]string{"wavelengths": "wavelength", "wavelength unit": "wavelength units", "wavelengths units": "wavelength units"}

// underscored are standard keys that some programs write with underscores.
var underscored = []string{
	"data type", "byte order", "header offset", "file type", "wavelength units", "band names",
	"data ignore value", "map info", "coordinate system string",
}

// Key returns the form in which Header keeps a key.
func Key(name string) string {
	key := strings.Join(strings.Fields(text.Lower(name)), " ")
	if spaced := strings.ReplaceAll(key, "_", " "); slices.Contains(underscored, spaced) {
		return spaced
	}
	if standard, ok := synonyms[key]; ok {
		return standard
	}
	return key
}

// Parse reads a header.
func Parse(data []byte) (*Header, error) {
	if len(data) > MaxHeaderBytes {
		return nil, fmt.Errorf("it is over the limit of %d MiB for a header; check that it is one", MaxHeaderBytes>>20)
	}
	p := parser{rest: text.DecodeKeepingBytes(data), Header: &Header{Values: map[string]string{}}}
	if first, _ := p.next(); !strings.HasPrefix(strings.ToUpper(first), "ENVI") {
		return nil, ErrNotENVI
	}
	ignored := 0
	for line, ok := p.next(); ok; line, ok = p.next() {
		name, value, found := strings.Cut(line, "=")
		key := Key(withPlainSpaces(name))
		if !found || key == "" {
			if ignored++; ignored == 1 {
				p.warn("ignored the line %q, which is not of the form key = value", text.Excerpt(line))
			}
			continue
		}
		value, err := p.value(key, strings.TrimSpace(value))
		if err != nil {
			return nil, err
		}
		if slices.Contains(numeric, key) || key == "map info" {
			value = withPlainSpaces(value)
		}
		if !utf8.ValidString(value) {
			p.warn("%q is not UTF-8; it keeps its bytes in ENVI, and is elsewhere taken for Windows-1252 if it looks Western", text.Excerpt(key))
		}
		if old, repeated := p.Values[key]; repeated && old != value {
			p.warn("%q is given twice; the last is used", text.Excerpt(key))
		}
		p.Values[key] = value
	}
	return p.Header, nil
}

// withPlainSpaces is for keys, numbers and units, whose 8-bit characters can only be spaces or a micro sign.
func withPlainSpaces(s string) string {
	return strings.TrimSpace(strings.ReplaceAll(text.Readable(s), "\u00a0", " "))
}

type parser struct {
	*Header
	rest string
}

func (h *Header) warn(format string, args ...any) {
	if len(h.Warnings) < 20 {
		h.Warnings = append(h.Warnings, fmt.Sprintf(format, args...))
	}
}

// next returns the next line that is neither blank nor a comment.
func (p *parser) next() (string, bool) {
	for p.rest != "" {
		var line string
		line, p.rest, _ = strings.Cut(p.rest, "\n")
		if line = strings.TrimSpace(line); strings.HasPrefix(line, ";") {
			p.Comments = append(p.Comments, line[1:])
		} else if line != "" {
			return line, true
		}
	}
	return "", false
}

// numeric keys cannot hold a semicolon, so there one starts a comment even in mid-line.
var numeric = []string{
	"samples", "lines", "bands", "header offset", "data type", "byte order", "interleave", "data ignore value",
	"wavelength", "fwhm", "bbl", "data gain values", "data offset values", "wavelength units",
}

func uncomment(key, line string) string {
	if before, _, found := strings.Cut(line, ";"); found && slices.Contains(numeric, key) {
		return strings.TrimSpace(before)
	}
	return line
}

// value reads on to the closing brace, if `start` or the next line opens one.
func (p *parser) value(key, start string) (string, error) {
	if start = uncomment(key, start); start == "" {
		rest, comments := p.rest, len(p.Comments)
		if start, _ = p.next(); !strings.HasPrefix(start, "{") {
			p.rest, p.Comments = rest, p.Comments[:comments]
			return "", nil
		}
	}
	if !strings.HasPrefix(start, "{") {
		return start, nil
	}
	var value strings.Builder
	depth := 0
	for line, ok := start, true; ok; line, ok = p.next() {
		line = uncomment(key, line)
		if name, rest, found := strings.Cut(line, "="); found && depth > 0 && startsEntry(key, Key(name), rest) {
			break
		}
		depth += strings.Count(line, "{") - strings.Count(line, "}")
		// A stray opening brace in free text does not hide the closing one at the end of its line.
		if end := strings.LastIndexByte(line, '}'); end >= 0 && (depth <= 0 || (end == len(line)-1 && p.entryFollows())) {
			value.WriteString(line[:end])
			return "{" + strings.TrimSpace(value.String()[1:]) + "}", nil
		}
		value.WriteString(line + " ")
	}
	return "", fmt.Errorf("the brace after %q is never closed; add the missing }", text.Excerpt(key))
}

// startsEntry reports a line inside braces that is plainly the next entry.
func startsEntry(open, key, rest string) bool {
	isList := strings.HasPrefix(strings.TrimSpace(rest), "{")
	return slices.Contains(numeric, open) || (isList && (slices.Contains(numeric, key) || slices.Contains(underscored, key)))
}

func (p *parser) entryFollows() bool {
	line, _, _ := strings.Cut(strings.TrimSpace(p.rest), "\n")
	name, _, found := strings.Cut(line, "=")
	return line == "" || (found && (slices.Contains(numeric, Key(name)) || slices.Contains(underscored, Key(name))))
}

// Unbrace returns a value without its braces.
func Unbrace(value string) string {
	if IsList(value) {
		return strings.TrimSpace(value[1 : len(value)-1])
	}
	return value
}

// IsList reports a value in braces.
func IsList(value string) bool { return strings.HasPrefix(value, "{") && strings.HasSuffix(value, "}") }

// Items splits a list at its commas.
func Items(value string) []string {
	if value = Unbrace(value); value == "" {
		return nil
	}
	items := strings.Split(value, ",")
	for i := range items {
		items[i] = strings.TrimSpace(items[i])
	}
	return items
}

// FilledItems is Items for a list that cannot end in an empty item, so that a last comma adds none.
func FilledItems(value string) []string {
	return Items(strings.TrimSuffix(Unbrace(value), ","))
}

// List joins items in braces. ENVI has no way to quote a comma, so one inside an item becomes a semicolon.
func List(items []string) string {
	safe := make([]string, len(items))
	for i, item := range items {
		safe[i] = strings.ReplaceAll(item, ",", ";")
	}
	return "{" + strings.Join(safe, ", ") + "}"
}
