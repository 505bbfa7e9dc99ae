package writer

import (
	"fmt"
	"strconv"
	"strings"

	"hsiclean/internal/base/buffer"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/metadata"
)

const (
	rowAxis, columnAxis = "y", "x"
	pixelCentre         = 0.5
)

func isRotated(p gdal.Placement) bool {
	return p.Transform != nil && (p.Transform[2] != 0 || p.Transform[4] != 0)
}

// netCDFNotes tell of what CF cannot say.
func netCDFNotes(m *metadata.Metadata) (notes []string) {
	if !metadata.ShareScaling(m.Bands) {
		notes = append(notes, unevenScalingNote)
	}
	if isRotated(m.Placement) {
		notes = append(notes, "CF has no rotated grids, so the map coordinates of each pixel are in xc and yc; for GDAL and QGIS, write GeoTIFF")
	}
	if m.Swath == nil && m.Placement.Transform == nil && len(m.Placement.Points)+len(m.Placement.RPC) > 0 {
		notes = append(notes, "CF has no control points or RPCs, so they are in attributes that only hsiclean reads; for GDAL and QGIS, write GeoTIFF")
	}
	return notes
}

// addPlacement returns the variables, besides the axes, that place the cube.
func addPlacement(f *gdal.NewArrays, m *metadata.Metadata, rows, columns int) (coordinates []string) {
	p := m.Placement
	switch {
	case m.Swath != nil:
		return addPositions(f, m.Swath)
	case p.Transform == nil:
		// GDAL shows an image upside down unless its rows have falling coordinates.
		addVector(f, rowAxis, rowAxis, raw.Float64, centres(float64(rows), -1, rows), texts("axis", "Y", "long_name", "pixels from the bottom"))
		addVector(f, columnAxis, columnAxis, raw.Float64, centres(0, 1, columns), texts("axis", "X", "long_name", "pixels from the left"))
		return nil
	case isRotated(p):
		coordinates = addRotatedGrid(f, p, rows, columns)
	default:
		y, x := mapAttributes(p.CRS)
		y["axis"] = gdal.Attribute{Text: "Y"}
		x["axis"] = gdal.Attribute{Text: "X"}
		addVector(f, rowAxis, rowAxis, raw.Float64, centres(p.Transform[3], p.Transform[5], rows), y)
		addVector(f, columnAxis, columnAxis, raw.Float64, centres(p.Transform[0], p.Transform[1], columns), x)
	}
	return append(coordinates, addMapping(f, p))
}

func centres(edge, step float64, count int) []float64 {
	values := make([]float64, count)
	for i := range values {
		values[i] = edge + (float64(i)+pixelCentre)*step
	}
	return values
}

func angleAttributes() (latitude, longitude gdal.Attributes) {
	return texts("standard_name", "latitude", "units", "degrees_north"), texts("standard_name", "longitude", "units", "degrees_east")
}

func mapAttributes(crs string) (y, x gdal.Attributes) {
	metres := gdal.MetresInUnit(crs)
	if crs != "" && metres == 0 {
		return angleAttributes()
	}
	var units string
	switch {
	case metres == 1:
		units = "m"
	case metres != 0:
		units = fmt.Sprintf("%v m", metres)
	}
	return texts("standard_name", "projection_y_coordinate", "units", units), texts("standard_name", "projection_x_coordinate", "units", units)
}

// addMapping returns the name of the grid mapping.
func addMapping(f *gdal.NewArrays, p gdal.Placement) (name string) {
	if p.CRS != "" {
		name = f.SetCRS(cubeVariable, p.CRS)
	}
	if name == "" { // CF has no name for this projection, or there is none
		name = "crs"
		f.AddArray(name, nil, raw.Int32, nil)
		f.Describe(name, texts("crs_wkt", p.CRS, "spatial_ref", p.CRS))
		f.Describe(cubeVariable, texts("grid_mapping", name))
	}
	var terms []string
	for _, term := range p.Transform {
		terms = append(terms, strconv.FormatFloat(term, 'g', -1, 64))
	}
	f.Describe(name, texts("GeoTransform", strings.Join(terms, " ")))
	return name
}

// addImage writes a value for each pixel, a row at a time.
func addImage(f *gdal.NewArrays, name string, attributes gdal.Attributes, rows int, row func(y int) []float64) {
	f.AddArray(name, []string{rowAxis, columnAxis}, raw.Float64, nil)
	f.SetFill(name, nanFill)
	f.Describe(name, attributes)
	for y := range rows {
		line := row(y)
		f.WriteBox(name, []int{y, 0}, []int{1, len(line)}, raw.Float64, buffer.Bytes(line))
	}
}

func addPositions(f *gdal.NewArrays, s *metadata.Swath) []string {
	latitude, longitude := angleAttributes()
	addImage(f, "lat", latitude, s.Rows, func(y int) []float64 { return s.Latitudes[y*s.Columns:][:s.Columns] })
	addImage(f, "lon", longitude, s.Rows, func(y int) []float64 { return s.Longitudes[y*s.Columns:][:s.Columns] })
	return []string{"lon", "lat"}
}

func addRotatedGrid(f *gdal.NewArrays, p gdal.Placement, rows, columns int) []string {
	t := p.Transform
	y, x := mapAttributes(p.CRS)
	addImage(f, "yc", y, rows, func(row int) []float64 { return centres(t[3]+(float64(row)+pixelCentre)*t[5], t[4], columns) })
	addImage(f, "xc", x, rows, func(row int) []float64 { return centres(t[0]+(float64(row)+pixelCentre)*t[2], t[1], columns) })
	return []string{"xc", "yc"}
}
