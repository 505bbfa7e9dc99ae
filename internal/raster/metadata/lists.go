package metadata

import (
	"regexp"
	"slices"
	"strings"

	"hsiclean/internal/format/envi"
)

// list is the value of a key or tag, cut into items. Programs write them as ENVI, Python, JSON or netCDF do.
type list struct {
	items                  []string
	open, separator, close string
}

var bracketed = regexp.MustCompile(`(?s)^\s*([{\[(]?)(.*?),?\s*([}\])]?)\s*$`)

func parseList(value string, wanted int) list {
	if envi.IsList(value) {
		items := envi.Items(value)
		if len(items) != wanted {
			items = envi.FilledItems(value)
		}
		if len(items) != 1 {
			return list{items, "{", ", ", "}"}
		}
	}
	parts := bracketed.FindStringSubmatch(value)
	l := list{open: parts[1], separator: " ", close: parts[3], items: strings.Fields(parts[2])}
	for _, separator := range []string{",", ";"} {
		if strings.Contains(parts[2], separator) {
			l.separator = separator + " "
			l.items = strings.Split(parts[2], separator)
		}
	}
	for i := range l.items {
		l.items[i] = strings.TrimSpace(l.items[i])
	}
	return l
}

func (l list) String() string { return l.open + strings.Join(l.items, l.separator) + l.close }

// longestByChance is the length of a transform, the longest list of numbers that has nothing to do with bands.
const longestByChance = 6

// isPerBand takes words only between brackets, and a short list only in braces or under a telling name.
func (l list) isPerBand(name string, bands int) bool {
	areNumbers := !slices.ContainsFunc(l.items, func(item string) bool { return ParseNumber(item) == nil })
	hasCommas := l.separator != " "
	_, isField := fieldNamed(name)
	switch {
	case len(l.items) != bands || slices.Contains(notPerBand, name):
		return false
	case l.open == "{" && hasCommas, isField:
		return true
	}
	return bands > longestByChance && (areNumbers || l.open != "" && hasCommas)
}

// unquoted are the items without the quotes of Python or JSON.
func (l list) unquoted() []string {
	items := slices.Clone(l.items)
	for i, item := range items {
		if l.open != "{" {
			items[i] = strings.Trim(item, `"'`)
		}
	}
	return items
}
