package gdalio

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"hsiclean/internal/format/envi"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/raw"
)

// ENVI's control points are latitudes and longitudes without height. These keys hold what they cannot.
const pointsCRSKey, pointHeightsKey = "geo points coordinate system", "geo points heights"

var (
	mapKeys       = []string{"map info", "projection info", "coordinate system string"}
	placementKeys = append([]string{"geo points", pointsCRSKey, pointHeightsKey, "rpc info"}, mapKeys...)

	rpcScalars = []string{
		"LINE_OFF", "SAMP_OFF", "LAT_OFF", "LONG_OFF", "HEIGHT_OFF", "LINE_SCALE", "SAMP_SCALE", "LAT_SCALE", "LONG_SCALE", "HEIGHT_SCALE",
	}
	rpcPolynomials = []string{"LINE_NUM_COEFF", "LINE_DEN_COEFF", "SAMP_NUM_COEFF", "SAMP_DEN_COEFF"}
	rpcExtras      = []string{"TILE_ROW_OFFSET", "TILE_COL_OFFSET", "ENVI_RPC_EMULATION"}
)

const rpcTerms, rpcLength = 20, 90

// viewHeader lets GDAL open a tidy header with one pixel of data, and perhaps a sidecar.
func viewHeader(values map[string]string, bands int, sidecar []byte, view func(d *gdal.Dataset)) error {
	header := envi.Header{Values: maps.Clone(values)}
	header.SetStorage(raw.Interleaved("bsq", raw.Byte, bands, 1, 1), "bsq")
	files := map[string][]byte{"view.hdr": header.Bytes(), "view.img": make([]byte, bands+1)}
	if sidecar != nil {
		files["view.img.aux.xml"] = sidecar
	}
	folder, remove := gdal.MemoryFolder(files)
	defer remove()
	d, err := gdal.Open(folder+"/view.img", nil, "ENVI")
	if err != nil {
		return err
	}
	view(d)
	return d.Close()
}

// readPlacement reads a header's georeferencing, and returns warnings.
func (m *metadata) readPlacement(values map[string]string) (notes []string) {
	m.placementKeys = map[string]string{}
	for _, key := range mapKeys {
		if value := values[key]; envi.Unbrace(value) != "" {
			m.placementKeys[key] = "{" + envi.Unbrace(value) + "}"
		}
	}
	if info, given := m.placementKeys["map info"]; given {
		var err error
		if m.placementKeys["map info"], err = envi.TidyMapInfo(info); err != nil {
			notes = append(notes, fmt.Sprintf("\"map info\" is ignored, because %v", err))
			delete(m.placementKeys, "map info")
		}
	}
	if len(m.placementKeys) > 0 {
		if err := viewHeader(m.placementKeys, 1, nil, func(d *gdal.Dataset) { m.placement = d.Placement() }); err != nil {
			notes = append(notes, fmt.Sprintf("the georeferencing is ignored, because %v", err))
		}
		if crs := envi.Unbrace(m.placementKeys["coordinate system string"]); m.placement.CRS == "" && gdal.CRSName(crs) != "" {
			m.placement.CRS = crs
		}
	}
	if list, given := values["geo points"]; given && !m.readPoints(numbersIn(list), numbersIn(values[pointHeightsKey]), envi.Unbrace(values[pointsCRSKey])) {
		notes = append(notes, `"geo points" is ignored, because it does not hold four numbers a point`)
	}
	if list, given := values["rpc info"]; given && !m.readRPC(numbersIn(list)) {
		notes = append(notes, `"rpc info" is ignored, because it does not hold 90 numbers`)
	}
	return notes
}

// numbersIn returns nil if any item is not a number.
func numbersIn(list string) (numbers []float64) {
	for _, item := range envi.Items(list) {
		v := parseNumber(item)
		if v == nil {
			return nil
		}
		numbers = append(numbers, *v)
	}
	return numbers
}

func formatNumbers(numbers ...float64) (items []string) {
	for _, v := range numbers {
		items = append(items, formatNumber(v))
	}
	return items
}

func (m *metadata) readPoints(numbers, heights []float64, crs string) bool {
	if len(numbers) == 0 || len(numbers)%4 != 0 {
		return false
	}
	p := &m.placement
	for i := range len(numbers) / 4 {
		v := numbers[4*i:] // ENVI counts pixels from 1
		point := gdal.ControlPoint{ID: strconv.Itoa(i + 1), Column: v[0] - 1, Row: v[1] - 1, Y: v[2], X: v[3]}
		if i < len(heights) {
			point.Z = heights[i]
		}
		p.Points = append(p.Points, point)
	}
	if p.PointsCRS = crs; crs == "" {
		p.PointsCRS = gdal.EPSG(4326)
	}
	return true
}

func (m *metadata) readRPC(numbers []float64) bool {
	if len(numbers) < rpcLength {
		return false
	}
	items, rpc := formatNumbers(numbers...), map[string]string{}
	for i, key := range rpcScalars {
		rpc[key] = items[i]
	}
	for i, key := range rpcPolynomials {
		rpc[key] = strings.Join(items[len(rpcScalars)+i*rpcTerms:][:rpcTerms], " ")
	}
	for i, item := range items[rpcLength:min(len(items), rpcLength+len(rpcExtras))] {
		rpc[rpcExtras[i]] = item
	}
	m.placement.RPC = rpc
	return true
}

// placementToKeys writes the georeferencing as header keys.
func (m *metadata) placementToKeys() (map[string]string, error) {
	values, p := map[string]string{}, m.placement
	maps.Copy(values, m.placementKeys)
	if len(values) == 0 && (p.Transform != nil || p.CRS != "") {
		if err := mapToKeys(values, gdal.Placement{CRS: p.CRS, Transform: p.Transform}); err != nil {
			return nil, err
		}
	}
	if len(p.Points) > 0 {
		var items []string
		var heights []float64
		for _, point := range p.Points {
			items, heights = append(items, formatNumbers(point.Column+1, point.Row+1, point.Y, point.X)...), append(heights, point.Z)
		}
		values["geo points"] = envi.List(items)
		if slices.Min(heights) != 0 || slices.Max(heights) != 0 {
			values[pointHeightsKey] = envi.List(formatNumbers(heights...))
		}
		if p.PointsCRS != "" && p.PointsCRS != gdal.EPSG(4326) {
			values[pointsCRSKey] = "{" + p.PointsCRS + "}"
		}
	}
	var items []string
	for _, key := range slices.Concat(rpcScalars, rpcPolynomials, rpcExtras) {
		fields := strings.Fields(p.RPC[key])
		if slices.Contains(rpcScalars, key) && len(fields) > 1 {
			fields = fields[:1] // some vendors add a unit
		}
		items = append(items, fields...)
	}
	if len(items) >= rpcLength {
		values["rpc info"] = envi.List(items)
	}
	return values, nil
}

// mapToKeys has GDAL word the map for ENVI, and reads it back: GDAL writes some transforms wrongly.
func mapToKeys(values map[string]string, p gdal.Placement) error {
	folder, remove := gdal.MemoryFolder(nil)
	defer remove()
	d, err := gdal.Create("ENVI", folder+"/map.img", 1, 2, 2, raw.Byte, nil)
	if err != nil {
		return err
	}
	if err := errors.Join(d.SetPlacement(p), d.Close()); err != nil {
		return err
	}
	header, err := readHeader(folder + "/map.hdr")
	if err != nil {
		return err
	}
	if p.Transform == nil {
		delete(header.Values, "map info")
	}
	var back metadata
	back.readPlacement(header.Values)
	if p.Transform != nil && !sameTransform(p.Transform, back.placement.Transform) {
		return errors.New("an ENVI header cannot hold this sheared, flipped or unevenly rotated map transform; write GeoTIFF")
	}
	maps.Copy(values, back.placementKeys)
	return nil
}

func sameTransform(want, got *[6]float64) bool {
	if got == nil {
		return false
	}
	pixel := math.Hypot(want[1], want[4])
	for i := range want {
		if math.Abs(want[i]-got[i]) > 1e-8*pixel+1e-13*math.Abs(want[i]) {
			return false
		}
	}
	return true
}
