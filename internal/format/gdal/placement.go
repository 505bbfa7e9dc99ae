package gdal

/*
#include <gdal.h>
#include <cpl_conv.h>
#include <ogr_srs_api.h>
*/
import "C"

import "unsafe"

// ControlPoint ties a position in the image to one on the ground.
type ControlPoint struct {
	ID                   string
	Column, Row, X, Y, Z float64
}

// Placement is a raster's georeferencing. Coordinates are in the order of GIS programs, east before north.
type Placement struct {
	CRS       string      // WKT
	Epoch     float64     // of coordinates in a dynamic CRS, as a year; 0 for none
	Transform *[6]float64 // GDAL's order
	Points    []ControlPoint
	PointsCRS string
	RPC       map[string]string
}

// Placement reads the georeferencing.
func (d *Dataset) Placement() (p Placement) {
	p.RPC = d.Tags("RPC")
	d.ask(func() {
		d.readMap(&p)
		d.readPoints(&p)
	})
	return p
}

func (d *Dataset) readMap(p *Placement) {
	crs := C.GDALGetSpatialRef(d.handle)
	if crs != nil {
		p.CRS = wkt(crs)
		p.Epoch = float64(C.OSRGetCoordinateEpoch(crs))
	}
	var transform [6]float64
	if C.GDALGetGeoTransform(d.handle, (*C.double)(&transform[0])) == C.CE_None && transform != [6]float64{0, 1, 0, 0, 0, 1} {
		p.Transform = &transform
	}
	if p.Transform != nil && hasSwappedAxes(crs) {
		t := transform
		p.Transform = &[6]float64{t[3], t[4], t[5], t[0], t[1], t[2]}
	}
}

func (d *Dataset) readPoints(p *Placement) {
	for _, point := range unsafe.Slice(C.GDALGetGCPs(d.handle), C.GDALGetGCPCount(d.handle)) {
		p.Points = append(p.Points, ControlPoint{
			C.GoString(point.pszId), float64(point.dfGCPPixel), float64(point.dfGCPLine),
			float64(point.dfGCPX), float64(point.dfGCPY), float64(point.dfGCPZ),
		})
	}
	if len(p.Points) == 0 {
		return
	}
	crs := C.GDALGetGCPSpatialRef(d.handle)
	p.PointsCRS = wkt(crs)
	if hasSwappedAxes(crs) {
		for i, point := range p.Points {
			p.Points[i].X, p.Points[i].Y = point.Y, point.X
		}
	}
}

// SetPlacement writes the georeferencing. Control points are written only where there is no transform.
func (d *Dataset) SetPlacement(p Placement) error {
	var m memory
	defer m.free()
	d.SetTags("RPC", p.RPC)
	return d.try(func() bool {
		if p.Transform == nil && len(p.Points) > 0 {
			points := make([]C.GDAL_GCP, len(p.Points))
			for i, point := range p.Points {
				points[i] = C.GDAL_GCP{
					m.text(point.ID), m.text(""), C.double(point.Column), C.double(point.Row),
					C.double(point.X), C.double(point.Y), C.double(point.Z),
				}
			}
			return C.GDALSetGCPs(d.handle, C.int(len(points)), &points[0], m.text(p.PointsCRS)) == C.CE_None
		}
		return (p.Transform == nil || C.GDALSetGeoTransform(d.handle, (*C.double)(&p.Transform[0])) == C.CE_None) &&
			(p.CRS == "" || d.setCRS(p.CRS, p.Epoch))
	})
}

func (d *Dataset) setCRS(text string, epoch float64) bool {
	var m memory
	defer m.free()
	crs := C.OSRNewSpatialReference(m.text(text))
	if crs == nil {
		return false
	}
	defer C.OSRRelease(crs)
	C.OSRSetAxisMappingStrategy(crs, C.OAMS_TRADITIONAL_GIS_ORDER)
	C.OSRSetCoordinateEpoch(crs, C.double(epoch))
	return C.GDALSetSpatialRef(d.handle, crs) == C.CE_None
}
