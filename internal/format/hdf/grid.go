package hdf

import (
	"cmp"
	"math"
	"slices"

	"hsiclean/internal/format/gdal"
)

// Grid is where a cube lies on a map. It has no Transform if the file gives none.
type Grid struct {
	gdal.Placement
	// TurnRows and TurnColumns say that the image is shown with north up and east to the right,
	// and that the file stores that axis the other way.
	TurnRows, TurnColumns bool
	// IsLoose says that nothing ties the transform to the cube, so it may be that of a lookup table.
	IsLoose bool
	Notes   []string
}

const (
	transformTerms = 6
	pixelCentre    = 0.5
	stepSlack      = 1e-4 // in pixels
)

// Grid reads the coordinate variables and the grid mapping of an image or a cube. Coordinates win over a
// GeoTransform attribute, which stays as it was when a cube is cropped or turned.
func (f *File) Grid(image *gdal.Variable, rowDim, columnDim int) (Grid, error) {
	y := cmp.Or(f.coordinates(image, rowDim), f.rulerByName(image, rowDim, row))
	x := cmp.Or(f.coordinates(image, columnDim), f.rulerByName(image, columnDim, column))
	m := f.mappingOf(image, x)
	if x == nil || y == nil || min(Count(x), Count(y)) < 2 {
		return m.statedGrid(), nil
	}
	crs := cmp.Or(m.crs, f.crsInAttributes(image))
	if metresInUnit(x) != 0 && !isLongitude(x) && gdal.MetresInUnit(crs) == 0 {
		crs = "" // it is that of latitudes and longitudes, not of these lengths
	}
	across, err := f.readRuler(x, crs)
	if err != nil {
		return Grid{}, err
	}
	down, err := f.readRuler(y, crs)
	if err != nil {
		return Grid{}, err
	}
	countsPixels := across.step == 1 && down.step == 1
	switch {
	case isOnMap(x), across.isFar() || down.isFar(), m.crs != "" && !countsPixels:
		m.crs = crs
		g := m.gridOf(across, down)
		if g.Transform != nil && metresInUnit(x) == foot && toUnitOf(crs, x) != 1 {
			g.Notes = append(g.Notes, "its coordinates do not say which feet they are in; guessed international feet")
		}
		return g, nil
	case countsPixels && across.first == down.first && across.first <= 1: // it was not cropped
		return m.statedGrid(), nil
	}
	return Grid{}, nil
}

// noTransform is what GDAL gives an image that is not on a map.
var noTransform = []float64{0, 1, 0, 0, 0, 1}

func (m mapping) statedGrid() (g Grid) {
	if len(m.transform) != transformTerms || slices.Equal(m.transform, noTransform) {
		return g
	}
	g.CRS = m.crs
	g.Transform = (*[transformTerms]float64)(m.transform)
	g.IsLoose = !m.isNamed
	return g
}

func (m mapping) gridOf(across, down ruler) (g Grid) {
	if !across.isEven || !down.isEven {
		return unevenGrid(across, down)
	}
	g.CRS = m.crs
	g.TurnColumns = across.last < across.first
	g.TurnRows = down.last > down.first
	width := math.Abs(across.step)
	height := math.Abs(down.step)
	left := min(across.first, across.last) - pixelCentre*width
	top := max(down.first, down.last) + pixelCentre*height
	g.Transform = &[transformTerms]float64{left, width, 0, top, 0, -height}
	if refines(m.transform, g.Transform) {
		g.Transform = (*[transformTerms]float64)(m.transform)
	}
	switch {
	case g.CRS == "" && across.isLongitude:
		g.CRS = gdal.EPSG(gdal.EPSGWGS84)
		g.Notes = append(g.Notes, "no datum is given for its latitudes and longitudes; guessed WGS 84")
	case g.CRS == "":
		g.Notes = append(g.Notes, "it has map coordinates but no coordinate system that can be read")
	}
	return g
}

// unevenGrid has no transform, but shows the image the same way up as one that has.
func unevenGrid(across, down ruler) (g Grid) {
	g.TurnColumns = across.isOrdered && across.last < across.first
	g.TurnRows = down.isOrdered && down.last > down.first
	g.Notes = []string{"its coordinates are not evenly spaced, so the output has no map grid"}
	if g.TurnRows || g.TurnColumns {
		g.Notes = append(g.Notes, "it is turned over, so that north is up and east is to the right")
	}
	return g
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
