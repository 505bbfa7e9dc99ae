package metadata

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"hsiclean/internal/format/envi"
	"hsiclean/internal/format/gdal"
)

// placementKeys are all the header keys that georeference a raster: by a map, by control points or by RPCs.
var placementKeys = slices.Concat(mapKeys, pointsKeys, []string{rpcKey, epochKey})

// epochKey is ours: ENVI has no place for the epoch of coordinates.
const epochKey = "coordinate epoch"

func placementOf(d *gdal.Dataset) gdal.Placement {
	p := d.Placement()
	absorbSubsetOffsets(p.RPC)
	radiansToDegrees(&p)
	return p
}

// CheckCRS fails if the raster is placed on the ground, and its CRS may have been misread.
func (m *Metadata) CheckCRS() error { return checkCRS(m.Placement) }

func checkCRS(p gdal.Placement) error {
	if p.CRS == "" && p.Transform == nil && len(p.Points) == 0 {
		return nil
	}
	return gdal.CheckDatabase()
}

// readPlacement reads a header's georeferencing, and returns warnings.
func (m *Metadata) readPlacement(values map[string]string) (notes []string) {
	m.Placement, m.mapWording, notes = mapFromKeys(values)
	if radiansToDegrees(&m.Placement) {
		m.mapWording = nil // the header's words are in radians
	}
	epoch := parseFinite(envi.Unbrace(values[epochKey]))
	if epoch != nil {
		m.Placement.Epoch = *epoch
	}
	if _, given := values[pointsKey]; given {
		m.Placement.Points, m.Placement.PointsCRS = pointsFromKeys(values)
		if m.Placement.Points == nil {
			notes = append(notes, `"geo points" is ignored, because it does not hold four numbers a point`)
		}
	}
	if list, given := values[rpcKey]; given {
		m.Placement.RPC = rpcFromList(list)
		if m.Placement.RPC == nil {
			notes = append(notes, `"rpc info" is ignored, because it does not hold 90 numbers`)
		}
	}
	return append(notes, m.DropNonFinitePlacement()...)
}

// DropNonFinitePlacement drops what would place the image nowhere, and tells of it.
func (m *Metadata) DropNonFinitePlacement() (notes []string) {
	p := &m.Placement
	isBad := func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }
	given := len(p.Points)
	p.Points = slices.DeleteFunc(p.Points, func(c gdal.ControlPoint) bool { return isBad(c.Column + c.Row + c.X + c.Y + c.Z) })
	if len(p.Points) < given {
		notes = append(notes, fmt.Sprintf("ignored %d of its %d control points, for lack of a finite number", given-len(p.Points), given))
	}
	if len(p.Points) == 0 {
		p.Points, p.PointsCRS = nil, ""
	}
	if p.Transform != nil && slices.ContainsFunc(p.Transform[:], isBad) {
		p.Transform = nil
		notes = append(notes, "its map grid is ignored, because it holds a number that is not finite")
	}
	if slices.ContainsFunc(numbersIn(envi.List(rpcToItems(p.RPC))), isBad) {
		p.RPC = nil
		notes = append(notes, "its RPCs are ignored, because they hold a number that is not finite")
	}
	return notes
}

// CheckFitsHeader refuses georeferencing that an ENVI header cannot hold.
func (m *Metadata) CheckFitsHeader() error {
	if len(m.mapWording) == 0 { // the header's own words need no CRS
		if err := m.CheckCRS(); err != nil {
			return err
		}
	}
	_, err := m.placementToKeys()
	return err
}

// placementToKeys writes the georeferencing as header keys.
func (m *Metadata) placementToKeys() (map[string]string, error) {
	p := m.Placement
	wording := m.mapWording
	if len(wording) == 0 && (p.Transform != nil || p.CRS != "") {
		var err error
		wording, err = mapToKeys(gdal.Placement{CRS: p.CRS, Transform: p.Transform})
		if refusal, isGDAL := errors.AsType[gdal.Error](err); isGDAL {
			return nil, fmt.Errorf("an ENVI header cannot hold this CRS (%w); write GeoTIFF", refusal)
		}
		if err != nil {
			return nil, err
		}
	}
	values := pointsToKeys(p.Points, p.PointsCRS)
	maps.Copy(values, wording)
	if p.Epoch != 0 {
		values[epochKey] = formatNumber(p.Epoch)
	}
	rpc := rpcToItems(p.RPC)
	if len(rpc) >= rpcLength {
		values[rpcKey] = envi.List(rpc)
	}
	return values, nil
}
