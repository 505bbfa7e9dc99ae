package text

import "fmt"

// Count words a number of things, as "1 band" or "2 bands".
func Count[N int | int64](number N, noun string) string {
	if number == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", number, noun)
}

// Size words the extent of a raster.
func Size(columns, rows, bands int) string {
	return Count(columns, "column") + ", " + Count(rows, "row") + ", " + Count(bands, "band")
}
