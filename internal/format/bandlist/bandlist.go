// Package bandlist reads and writes lists of band numbers such as "8-57,77-224".
package bandlist

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"hsiclean/internal/base/text"
)

// MaxBands is the most bands that a raster may have.
const MaxBands = 20000

var item = regexp.MustCompile(`^\s*(\d{1,9})\s*(?:[-–]\s*(\d{1,9})\s*)?$`)

// Parse returns the band numbers, which count from 1, in the order given.
func Parse(list string) ([]int, error) {
	var bands []int
	seen := map[int]bool{}
	for part := range strings.SplitSeq(list, ",") {
		match := item.FindStringSubmatch(part)
		if match == nil {
			return nil, fmt.Errorf("%q is not a band or a range; write a list like 8-57,77-224", text.Excerpt(part))
		}
		first, _ := strconv.Atoi(match[1])
		last := first
		if match[2] != "" {
			last, _ = strconv.Atoi(match[2])
		}
		if first < 1 || last < first || last > MaxBands {
			return nil, fmt.Errorf("%q is out of range; bands count upwards from 1 to at most %d", text.Excerpt(part), MaxBands)
		}
		for band := first; band <= last; band++ {
			if seen[band] {
				return nil, fmt.Errorf("band %d is listed twice; name each band once", band)
			}
			seen[band] = true
			bands = append(bands, band)
		}
	}
	return bands, nil
}

// Format is the inverse of Parse.
func Format(bands []int) string {
	var parts []string
	for i := 0; i < len(bands); i++ {
		first := i
		for i+1 < len(bands) && bands[i+1] == bands[i]+1 {
			i++
		}
		if i > first {
			parts = append(parts, fmt.Sprintf("%d-%d", bands[first], bands[i]))
		} else {
			parts = append(parts, strconv.Itoa(bands[i]))
		}
	}
	return strings.Join(parts, ",")
}
