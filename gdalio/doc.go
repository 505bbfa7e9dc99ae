// Package gdalio reads and writes rasters with their metadata whole. It is the only public package that uses GDAL.
//
// Open takes ENVI, MAT files, Hyperion products and whatever GDAL opens, and gives a Source. Create
// starts an ENVI, GeoTIFF or COG Output like it. Both move float32 cubes by window, and are safe
// for concurrent use. Band indices count from 0, except in OpenOptions.Bands, which is for people.
//
// GDAL's own copy loses most of an ENVI header, so every format is read into one metadata model and
// written from it. Inputs are only ever opened read-only.
package gdalio

import "hsiclean/internal/format/gdal"

// GDALVersion is the version of the GDAL library in use.
func GDALVersion() string { return gdal.Version() }
