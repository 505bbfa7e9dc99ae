package hdf

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"

	"hsiclean/internal/format/gdal"
)

// mapping is what a CF grid mapping says. It is zero if the file has none.
type mapping struct {
	crs       string
	transform []float64
	// isNamed says that the image itself names it.
	isNamed bool
}

// mappingOf reads the variable that the image names, or else one of a usual name. The coordinates x may be nil.
func (f *File) mappingOf(image, x *gdal.Variable) mapping {
	// The long form of the attribute is "crs: x y".
	named, _, _ := strings.Cut(Text(image.Attributes, "grid_mapping"), ":")
	for _, name := range []string{named, "spatial_ref", "crs", "transverse_mercator", "projection"} {
		v := f.Named(image, name)
		if v != nil {
			return mapping{crs: f.crsOf(image, v, x), transform: Numbers(v.Attributes, "GeoTransform"), isNamed: name == named}
		}
	}
	return mapping{}
}

func (f *File) crsOf(image, mapping, x *gdal.Variable) (crs string) {
	crs = crsIn(mapping.Attributes)
	// CF gives a false origin in the units of the coordinates, and GDAL may take it for metres.
	easting, _ := Number(mapping.Attributes, "false_easting")
	northing, _ := Number(mapping.Attributes, "false_northing")
	hasFalseOrigin := easting != 0 || northing != 0
	if crs != "" || (hasFalseOrigin && metresInUnit(x) == kilometre) {
		return crs
	}
	if image == f.stack {
		image = f.members[0]
	}
	_ = f.withDataset(image, func(d *gdal.Dataset) error { // Grid reports a missing CRS
		crs = d.ProjectionOf(image)
		return nil
	})
	if hasFalseOrigin && toUnitOf(crs, x) != 1 {
		return ""
	}
	return crs
}

// crsInAttributes is for a file without a grid mapping.
func (f *File) crsInAttributes(image *gdal.Variable) string {
	return cmp.Or(crsIn(image.Attributes), crsIn(f.Root()))
}

var epsgCode = regexp.MustCompile(`(?i)^(?:\+init=)?epsg:(\d+)$`)

// crsIn returns the WKT of a CRS that is given as such or by its code, or "".
func crsIn(attributes gdal.Attributes) string {
	stated := Text(attributes, "crs_wkt", "spatial_ref", "crs", "epsg_code")
	match := epsgCode.FindStringSubmatch(stated)
	switch {
	case match != nil:
		code, _ := strconv.Atoi(match[1]) // no CRS has the code of an overflow
		return gdal.EPSG(code)
	case stated == "" || gdal.CRSName(stated) == "":
		return ""
	}
	return stated
}
