package metadata

import (
	"math"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"hsiclean/cube"
	"hsiclean/internal/format/gdal"
)

// Swath holds the WGS 84 position of each pixel's centre, row by row. An unknown one is NaN.
type Swath struct {
	Rows, Columns         int
	Latitudes, Longitudes []float64
	// Zeros counts the positions of (0, 0) that were taken for unknown.
	Zeros int
}

const (
	poleLatitude = 90
	fullCircle   = 360
	halfCircle   = 180
	// widestCrossing leaves out swaths around a pole, which have every longitude.
	widestCrossing = 350
	float64Bytes   = 8
)

// NewSwath takes over the positions, and blanks those that are not on the Earth. It returns nil if none are.
// It brings longitudes within 180 degrees of Greenwich.
func NewSwath(rows, columns int, latitudes, longitudes []float64) *Swath {
	zeros := blankZeros(latitudes, longitudes)
	known := 0
	for i := range latitudes {
		if math.Abs(latitudes[i]) <= poleLatitude && math.Abs(longitudes[i]) <= fullCircle {
			longitudes[i] = math.Remainder(longitudes[i], fullCircle)
			known++
			continue
		}
		latitudes[i] = math.NaN()
		longitudes[i] = math.NaN()
	}
	if known == 0 {
		return nil
	}
	return &Swath{Rows: rows, Columns: columns, Latitudes: latitudes, Longitudes: longitudes, Zeros: zeros}
}

// blankZeros takes (0, 0) for undeclared fill if it repeats, as only one pixel can lie there. It counts what it blanks.
func blankZeros(latitudes, longitudes []float64) (count int) {
	isZero := func(i int) bool { return latitudes[i] == 0 && longitudes[i] == 0 }
	for i := range latitudes {
		if isZero(i) {
			count++
		}
	}
	if count <= 1 {
		return 0
	}
	for i := range latitudes {
		if isZero(i) {
			latitudes[i] = math.NaN()
		}
	}
	return count
}

// CrossesAntimeridian reports longitudes that lie closer together from 0 to 360 degrees than they do as they are.
func (s *Swath) CrossesAntimeridian() bool {
	west, east := math.Inf(1), math.Inf(-1)
	lowest, highest := west, east
	for _, longitude := range s.Longitudes {
		if math.IsNaN(longitude) {
			continue
		}
		west = min(west, longitude)
		east = max(east, longitude)
		lowest = min(lowest, Eastward(longitude))
		highest = max(highest, Eastward(longitude))
	}
	return east-west > halfCircle && highest-lowest < min(east-west, widestCrossing)
}

// Eastward returns a longitude from 0 to 360 degrees.
func Eastward(longitude float64) float64 {
	if longitude < 0 {
		return longitude + fullCircle
	}
	return longitude
}

// Bytes is the memory that it holds. A nil swath holds none.
func (s *Swath) Bytes() int64 {
	if s == nil {
		return 0
	}
	return int64(len(s.Latitudes)+len(s.Longitudes)) * float64Bytes
}

// Crop returns the positions of a window.
func (s *Swath) Crop(w cube.Window) *Swath {
	if w.Width == s.Columns && w.Height == s.Rows {
		return s
	}
	part := &Swath{Rows: w.Height, Columns: w.Width}
	for row := range w.Height {
		start := (w.Y+row)*s.Columns + w.X
		part.Latitudes = append(part.Latitudes, s.Latitudes[start:][:w.Width]...)
		part.Longitudes = append(part.Longitudes, s.Longitudes[start:][:w.Width]...)
	}
	return part
}

const (
	// pointsASide makes a lattice of control points that a GeoTIFF and a header hold with ease.
	pointsASide = 12
	// probesASide makes a finer one, on which the control points are judged.
	probesASide = 101
	pixelCentre = 0.5
	// largestMiss is how many pixels control points may put a pixel from its place.
	largestMiss = 0.5
	// gdalwarp and QGIS fit a polynomial of the second order to this many control points or more.
	fewestPoints   = 10
	quadraticTerms = 6
)

// ControlPoints returns a lattice of them, or nil if the polynomial that gdalwarp and QGIS would fit to it
// misplaces the swath. Those programs prefer control points to the positions themselves.
func (s *Swath) ControlPoints() (points []gdal.ControlPoint, crs string) {
	points = s.lattice(pointsASide)
	if len(points) < fewestPoints || !(worstMiss(points, s.lattice(probesASide)) <= largestMiss) {
		return nil, ""
	}
	return points, gdal.EPSG(gdal.EPSGWGS84)
}

func (s *Swath) lattice(side int) (points []gdal.ControlPoint) {
	for _, row := range spread(side, s.Rows) {
		for _, column := range spread(side, s.Columns) {
			at := row*s.Columns + column
			if math.IsNaN(s.Latitudes[at]) {
				continue
			}
			points = append(points, gdal.ControlPoint{
				ID:     strconv.Itoa(len(points) + 1),
				Column: float64(column) + pixelCentre,
				Row:    float64(row) + pixelCentre,
				X:      s.Longitudes[at],
				Y:      s.Latitudes[at],
			})
		}
	}
	return points
}

// spread returns up to `count` indices, from the first to the last.
func spread(count, length int) (indices []int) {
	count = min(count, length)
	for i := range count {
		indices = append(indices, i*(length-1)/max(count-1, 1))
	}
	return indices
}

// worstMiss fits columns and rows to positions, as a warper does, and returns its largest error in pixels.
func worstMiss(points, probes []gdal.ControlPoint) (worst float64) {
	origin := points[len(points)/2]
	termsOf := func(of []gdal.ControlPoint) *mat.Dense {
		terms := mat.NewDense(len(of), quadraticTerms, nil)
		for i, p := range of {
			x := p.X - origin.X
			y := p.Y - origin.Y
			terms.SetRow(i, []float64{1, x, y, x * x, x * y, y * y})
		}
		return terms
	}
	pixels := mat.NewDense(len(points), 2, nil)
	for i, p := range points {
		pixels.SetRow(i, []float64{p.Column, p.Row})
	}
	var fit, placed mat.Dense
	if err := fit.Solve(termsOf(points), pixels); err != nil {
		return math.Inf(1)
	}
	placed.Mul(termsOf(probes), &fit)
	for i, p := range probes {
		worst = max(worst, math.Hypot(placed.At(i, 0)-p.Column, placed.At(i, 1)-p.Row))
	}
	return worst
}

// largestShift is the share of a pixel by which co-registered detectors may differ, on average.
const largestShift = 0.1

// Matches reports another detector's positions that are the same, as far as denoising can tell.
func (s *Swath) Matches(other *Swath) bool {
	if s.Rows != other.Rows || s.Columns != other.Columns {
		return false
	}
	var shifts, pixels float64
	for i := range len(s.Latitudes) - 1 {
		shift := math.Hypot(other.Latitudes[i]-s.Latitudes[i], math.Remainder(other.Longitudes[i]-s.Longitudes[i], fullCircle))
		pixel := math.Hypot(s.Latitudes[i+1]-s.Latitudes[i], math.Remainder(s.Longitudes[i+1]-s.Longitudes[i], fullCircle))
		endsRow := (i+1)%s.Columns == 0
		if !endsRow && !math.IsNaN(shift+pixel) {
			shifts += shift
			pixels += pixel
		}
	}
	return shifts <= largestShift*pixels
}
