package metadata

import (
	"slices"
	"strconv"

	"hsiclean/internal/format/envi"
	"hsiclean/internal/format/gdal"
)

// ENVI's control points are latitudes and longitudes without height. Two keys of ours hold what they cannot.
const (
	pointsKey       = "geo points"
	pointHeightsKey = "geo points heights"
	pointsCRSKey    = "geo points coordinate system"
)

var pointsKeys = []string{pointsKey, pointHeightsKey, pointsCRSKey}

const numbersInPoint = 4 // column and row from 1, latitude, longitude

// pointsFromKeys returns nil unless the keys hold whole points.
func pointsFromKeys(values map[string]string) (points []gdal.ControlPoint, crs string) {
	numbers := numbersIn(values[pointsKey])
	if len(numbers) == 0 || len(numbers)%numbersInPoint != 0 {
		return nil, ""
	}
	heights := numbersIn(values[pointHeightsKey])
	for i := range len(numbers) / numbersInPoint {
		v := numbers[i*numbersInPoint:]
		point := gdal.ControlPoint{ID: strconv.Itoa(i + 1), Column: v[0] - 1, Row: v[1] - 1, Y: v[2], X: v[3]}
		if i < len(heights) {
			point.Z = heights[i]
		}
		points = append(points, point)
	}
	crs = envi.Unbrace(values[pointsCRSKey])
	if crs == "" {
		crs = gdal.EPSG(gdal.EPSGWGS84)
	}
	return points, crs
}

func pointsToKeys(points []gdal.ControlPoint, crs string) map[string]string {
	values := map[string]string{}
	if len(points) == 0 {
		return values
	}
	var items []string
	var heights []float64
	for _, point := range points {
		items = append(items, formatNumbers(point.Column+1, point.Row+1, point.Y, point.X)...)
		heights = append(heights, point.Z)
	}
	values[pointsKey] = envi.List(items)
	if slices.Min(heights) != 0 || slices.Max(heights) != 0 {
		values[pointHeightsKey] = envi.List(formatNumbers(heights...))
	}
	if crs != "" && crs != gdal.EPSG(gdal.EPSGWGS84) {
		values[pointsCRSKey] = braced(crs)
	}
	return values
}
