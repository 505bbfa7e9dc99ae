package envi

import (
	"maps"
	"slices"
	"strings"

	"hsiclean/internal/base/text"
)

// Lists wrap at wrapWidth. Other text wraps only near GDAL's limit of 10,000 characters a line.
const wrapWidth, longestLine = 76, 8000

const longestKey = 200

var leadingKeys = []string{
	"description", "samples", "lines", "bands", "header offset", "file type", "data type", "interleave", "byte order",
	"map info", "projection info", "coordinate system string",
}

var braces = strings.NewReplacer("{", "(", "}", ")")

// Bytes writes the header. No value can close its braces early or start a line of its own.
func (h *Header) Bytes() []byte {
	var out strings.Builder
	out.WriteString("ENVI\n")
	others := slices.DeleteFunc(slices.Sorted(maps.Keys(h.Values)), func(key string) bool { return slices.Contains(leadingKeys, key) })
	for _, key := range slices.Concat(leadingKeys, others) {
		value, ok := h.Values[key]
		if !ok {
			continue
		}
		isList := IsList(value)
		value = braces.Replace(strings.TrimSpace(text.OneLineKeepingBytes(Unbrace(value))))
		if isList || len(value) > longestLine {
			width := longestLine
			if isList && !slices.Contains(leadingKeys, key) {
				width = wrapWidth
			}
			value = "{" + wrap(value, width) + "}"
		}
		out.WriteString(key + " = " + value + "\n")
	}
	for _, comment := range h.Comments {
		out.WriteString(";" + braces.Replace(text.OneLineKeepingBytes(text.Cut(comment, longestLine))) + "\n")
	}
	return []byte(out.String())
}

// SafeKey turns any name into a key that reads back as itself.
func SafeKey(name string) string {
	name = strings.NewReplacer("=", " ", ";", " ", "{", " ", "}", " ").Replace(text.OneLineKeepingBytes(name))
	return Key(text.Cut(name, longestKey))
}

// wrap breaks lines after commas, and elsewhere only where it must.
func wrap(value string, width int) string {
	var out strings.Builder
	used := 0
	for _, item := range strings.SplitAfter(value, ", ") {
		for item != "" {
			piece := item
			if len(piece) > longestLine {
				cut := strings.LastIndexAny(piece[:longestLine], " ,")
				if cut <= 0 {
					cut = len(text.Cut(piece, longestLine)) - 1
				}
				piece = piece[:max(cut, 0)+1]
			}
			// A line that began with a semicolon would be a comment, and one with = might be an entry.
			safe := !strings.HasPrefix(strings.TrimSpace(piece), ";") && !strings.Contains(piece, "=")
			if used > 0 && used+len(piece) > width && (safe || used+len(piece) > longestLine) {
				out.WriteString("\n ")
				used = 0
			}
			out.WriteString(piece)
			used, item = used+len(piece), item[len(piece):]
		}
	}
	return strings.ReplaceAll(out.String(), " \n", "\n")
}
