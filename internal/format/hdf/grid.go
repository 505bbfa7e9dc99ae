package hdf

import (
	"math"
	"slices"
	"strings"

	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/raw"
)

// Grid is where a cube lies on a map. It has no Transform if the file gives none.
type Grid struct {
	gdal.Placement
	// TurnRows and TurnColumns say that the transform is that of the image with north up and east to the right,
	// and that the file stores that axis the other way.
	TurnRows, TurnColumns bool
	Notes                 []string
}

const (
	metresInKilometre    = 1000
	transformTerms       = 6
	pixelCentre          = 0.5
	float32Precision     = 1.0 / (1 << 23)
	coordinateSlack      = 0.01 // in pixels
	stepSlack            = 1e-4 // in pixels
	gridMappingAttribute = "grid_mapping"
)

// Grid reads the coordinate variables and the grid mapping of an image or a cube. Coordinates win over a
// GeoTransform attribute, which stays as it was when a cube is cropped or turned.
func (f *File) Grid(image *gdal.Variable, rowDim, columnDim int) (g Grid, err error) {
	y := f.coordinates(image, rowDim)
	x := f.coordinates(image, columnDim)
	mapping := f.gridMapping(image)
	var stated []float64
	if mapping != nil {
		g.CRS = f.crsOf(image, mapping, x != nil && isInKilometres(x))
		stated = Numbers(mapping.Attributes, "GeoTransform")
	}
	hasCoordinates := x != nil && y != nil && min(x.Dims[0], y.Dims[0]) > 1
	if !hasCoordinates || (mapping == nil && !isOnMap(x)) {
		if len(stated) != transformTerms {
			return Grid{}, nil
		}
		g.Transform = (*[transformTerms]float64)(stated)
		return g, nil
	}
	across, err := f.readRuler(x, g.CRS)
	if err != nil {
		return g, err
	}
	down, err := f.readRuler(y, g.CRS)
	if err != nil {
		return g, err
	}
	if !across.isEven || !down.isEven {
		return Grid{Notes: []string{"its coordinates are not evenly spaced, so the output has no map grid"}}, nil
	}
	g.TurnColumns = across.last < across.first
	g.TurnRows = down.last > down.first
	width := math.Abs(across.step)
	height := math.Abs(down.step)
	left := min(across.first, across.last) - pixelCentre*width
	top := max(down.first, down.last) + pixelCentre*height
	g.Transform = &[transformTerms]float64{left, width, 0, top, 0, -height}
	if refines(stated, g.Transform) {
		g.Transform = (*[transformTerms]float64)(stated)
	}
	switch {
	case g.CRS == "" && isLongitude(x):
		g.CRS = gdal.EPSG(gdal.EPSGWGS84)
		g.Notes = append(g.Notes, "no datum is given for its latitudes and longitudes; guessed WGS 84")
	case g.CRS == "":
		g.Notes = append(g.Notes, "it has map coordinates but no coordinate system that can be read")
	}
	return g, nil
}

// refines reports a stated transform that is the derived one, but for rounding or for coordinates that are
// the edges of pixels.
func refines(stated []float64, derived *[transformTerms]float64) bool {
	if len(stated) != transformTerms {
		return false
	}
	pixel := derived[1]
	origin := (pixelCentre + coordinateSlack) * pixel
	step := stepSlack * pixel
	for i, slack := range [transformTerms]float64{origin, step, step, origin, step, step} {
		if math.Abs(stated[i]-derived[i]) > slack {
			return false
		}
	}
	return true
}

// gridMapping returns the variable that the image names, or else one of a usual name, or nil.
func (f *File) gridMapping(image *gdal.Variable) *gdal.Variable {
	// The long form of the attribute is "crs: x y".
	named, _, _ := strings.Cut(Text(image.Attributes, gridMappingAttribute), ":")
	for _, name := range []string{named, "spatial_ref", "crs", "transverse_mercator", "projection"} {
		found := f.Nearest(image, func(v *gdal.Variable) bool { return name != "" && IsCalled(v, name) })
		if len(found) > 0 {
			return found[0]
		}
	}
	return nil
}

func (f *File) crsOf(image, mapping *gdal.Variable, inKilometres bool) (crs string) {
	crs = Text(mapping.Attributes, "crs_wkt", "spatial_ref")
	if gdal.CRSName(crs) != "" {
		return crs
	}
	crs = ""
	// CF gives a false origin in the units of the coordinates, and GDAL may take it for metres.
	easting, _ := Number(mapping.Attributes, "false_easting")
	northing, _ := Number(mapping.Attributes, "false_northing")
	if inKilometres && (easting != 0 || northing != 0) {
		return ""
	}
	_ = f.withDataset(image, func(d *gdal.Dataset) error { // Grid reports a missing CRS
		crs = d.ProjectionOf(image)
		return nil
	})
	return crs
}

func isInKilometres(v *gdal.Variable) bool { return Text(v.Attributes, "units") == "km" }

func isLongitude(v *gdal.Variable) bool {
	units := strings.ToLower(Text(v.Attributes, "units"))
	isEast := strings.HasPrefix(units, "degree") && (strings.HasSuffix(units, "east") || strings.HasSuffix(units, "_e"))
	return isEast || Text(v.Attributes, "standard_name") == "longitude" || slices.Contains(longitudeNames, strings.ToLower(Name(v)))
}

// isOnMap tells map coordinates from mere column numbers.
func isOnMap(x *gdal.Variable) bool {
	isProjected := Text(x.Attributes, "standard_name") == "projection_x_coordinate" || strings.EqualFold(Name(x), "easting")
	isLength := slices.Contains([]string{"m", "km", "metre", "metres", "meter", "meters"}, strings.ToLower(Text(x.Attributes, "units")))
	return isProjected || isLength || isLongitude(x)
}

// ruler sums up the pixel centres along one axis.
type ruler struct {
	first, last, step float64
	isEven            bool
}

func (f *File) readRuler(v *gdal.Variable, crs string) (ruler, error) {
	centres, err := f.Decoded(v)
	if err != nil {
		return ruler{}, err
	}
	if isInKilometres(v) && !strings.Contains(crs, `UNIT["kilomet`) {
		for i := range centres {
			centres[i] *= metresInKilometre
		}
	}
	r := ruler{first: centres[0], last: centres[len(centres)-1]}
	r.step = (r.last - r.first) / float64(len(centres)-1)
	slack := coordinateSlack * math.Abs(r.step)
	if v.Type == raw.Float32 {
		slack += float32Precision * max(math.Abs(r.first), math.Abs(r.last))
	}
	r.isEven = r.step != 0
	for i, centre := range centres {
		r.isEven = r.isEven && math.Abs(r.first+float64(i)*r.step-centre) <= slack
	}
	return r, nil
}
