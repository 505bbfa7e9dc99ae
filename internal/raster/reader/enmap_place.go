package reader

import (
	"slices"
	"strconv"
	"strings"

	"hsiclean/internal/format/dlr"
	"hsiclean/internal/format/gdal"
)

// takeRPCs gives an image in the sensor's geometry the RPCs of one band, as a raster holds only one set.
func takeRPCs(r *Raster, m *dlr.Metadata, band int) {
	if len(r.Placement.RPC) == 0 && len(m.RPCs) == len(m.Bands) {
		r.Placement.RPC = m.RPCs[band].Tags()
	}
}

// placeByCorners is for an image that nothing places but RPCs, which need the ground's height.
func placeByCorners(r *Raster, corners []dlr.Corner) {
	p := &r.Placement
	if p.Transform != nil || len(p.Points) > 0 {
		return
	}
	p.Points = cornerPoints(corners, r.Rows, r.Columns)
	if p.Points != nil {
		p.PointsCRS = gdal.EPSG(gdal.EPSGWGS84)
		r.Notes = append(r.Notes, "it is placed only roughly, by the four corners in its metadata; L1C is on a map grid")
	}
}

const pixelCentre = 0.5

// cornerPoints are the centres of the corner pixels. It returns nil unless all four are given.
func cornerPoints(corners []dlr.Corner, rows, columns int) (points []gdal.ControlPoint) {
	for _, frame := range []string{"upper_left", "upper_right", "lower_left", "lower_right"} {
		index := slices.IndexFunc(corners, func(c dlr.Corner) bool { return c.Frame == frame })
		if index < 0 {
			return nil
		}
		point := gdal.ControlPoint{ID: strconv.Itoa(len(points) + 1), X: corners[index].Longitude, Y: corners[index].Latitude}
		point.Row, point.Column = pixelCentre, pixelCentre
		if strings.HasPrefix(frame, "lower") {
			point.Row = float64(rows) - pixelCentre
		}
		if strings.HasSuffix(frame, "right") {
			point.Column = float64(columns) - pixelCentre
		}
		points = append(points, point)
	}
	return points
}
