package metadata

import "hsiclean/internal/format/gdal"

const (
	// GeolocationDomain holds the tags by which gdalwarp finds the position of each pixel.
	GeolocationDomain = "GEOLOCATION"
	// PositionsSuffix ends the name of the GeoTIFF of longitudes and latitudes that goes with a swath.
	PositionsSuffix = ".geoloc"
)

// GeolocationTags lead from the raster of the given name to its positions, wherever the two are moved.
func GeolocationTags(name string) map[string]string {
	return map[string]string{
		"SRS":                          gdal.EPSG(gdal.EPSGWGS84),
		"X_DATASET":                    name + PositionsSuffix,
		"X_DATASET_RELATIVE_TO_SOURCE": "YES",
		"X_BAND":                       "1",
		"Y_DATASET":                    name + PositionsSuffix,
		"Y_DATASET_RELATIVE_TO_SOURCE": "YES",
		"Y_BAND":                       "2",
		"PIXEL_OFFSET":                 "0",
		"LINE_OFFSET":                  "0",
		"PIXEL_STEP":                   "1",
		"LINE_STEP":                    "1",
		"GEOREFERENCING_CONVENTION":    "PIXEL_CENTER",
	}
}
