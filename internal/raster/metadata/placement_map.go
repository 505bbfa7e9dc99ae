package metadata

import (
	"errors"
	"fmt"
	"maps"
	"math"

	"hsiclean/internal/format/envi"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/raw"
)

const (
	mapInfoKey = "map info"
	crsKey     = "coordinate system string"
)

var mapKeys = []string{mapInfoKey, "projection info", crsKey}

// wordingOf returns a header's keys for its map, tidied, and warnings.
func wordingOf(values map[string]string) (wording map[string]string, notes []string) {
	wording = map[string]string{}
	for _, key := range mapKeys {
		value := envi.Unbrace(values[key])
		if value != "" {
			wording[key] = braced(value)
		}
	}
	if info, given := wording[mapInfoKey]; given {
		tidy, err := envi.TidyMapInfo(info)
		wording[mapInfoKey] = tidy
		if err != nil {
			notes = append(notes, fmt.Sprintf("%q is ignored, because %v", mapInfoKey, err))
			delete(wording, mapInfoKey)
		}
	}
	return wording, notes
}

// mapFromKeys has GDAL read a header's map. It returns the tidied keys and warnings too.
func mapFromKeys(values map[string]string) (p gdal.Placement, wording map[string]string, notes []string) {
	wording, notes = wordingOf(values)
	if len(wording) == 0 {
		return p, wording, notes
	}
	if err := gdal.CheckLoadable(); err != nil {
		return p, wording, append(notes, fmt.Sprintf("the map is copied unread, because %v", err))
	}
	warnings, err := viewHeader(withSurveyFeet(wording), 1, nil, func(d *gdal.Dataset) { p = d.Placement() })
	if err != nil {
		notes = append(notes, fmt.Sprintf("the georeferencing is ignored, because %v", err))
	}
	crs := envi.Unbrace(wording[crsKey])
	if p.CRS == "" && gdal.CRSName(crs) != "" {
		p.CRS = crs
	}
	var guesses []string
	p.CRS, guesses = settleCRS(p.CRS, wording, warnings)
	return p, wording, append(notes, guesses...)
}

// CheckMapIsRead fails if a header's map could only be copied, and so cannot follow a window.
func (m *Metadata) CheckMapIsRead() error {
	if len(m.mapWording) == 0 {
		return nil
	}
	return gdal.CheckLoadable()
}

// viewHeader lets GDAL open a tidy header with one pixel of data, and perhaps a sidecar.
func viewHeader(values map[string]string, bands int, sidecar []byte, view func(d *gdal.Dataset)) (warnings []string, err error) {
	if err := gdal.CheckLoadable(); err != nil {
		return nil, err
	}
	header := envi.Header{Values: maps.Clone(values)}
	header.SetStorage(raw.Interleaved("bsq", raw.Byte, bands, 1, 1), "bsq")
	contents := map[string][]byte{"view.hdr": header.Bytes(), "view.img": make([]byte, bands+1)}
	if sidecar != nil {
		contents["view.img.aux.xml"] = sidecar
	}
	folder, remove := gdal.MemoryFolder(contents)
	defer remove()
	d, err := gdal.Open(folder+"/view.img", nil, "ENVI")
	if err != nil {
		return nil, err
	}
	view(d)
	err = d.Close()
	return d.Warnings(), err
}

// mapToKeys has GDAL word the map for ENVI, and reads it back: GDAL writes some transforms wrongly.
func mapToKeys(p gdal.Placement) (map[string]string, error) {
	const side = 2 // GDAL opens no file of one byte
	folder, remove := gdal.MemoryFolder(nil)
	defer remove()
	d, err := gdal.Create("ENVI", folder+"/map.img", 1, side, side, raw.Byte, nil)
	if err != nil {
		return nil, err
	}
	err = d.SetPlacement(p)
	err = errors.Join(err, d.Close())
	if err != nil {
		return nil, err
	}
	header, err := LoadHeader(folder + "/map.hdr")
	if err != nil {
		return nil, err
	}
	if p.Transform == nil {
		delete(header.Values, mapInfoKey)
	}
	back, wording, _ := mapFromKeys(header.Values)
	if p.Transform != nil && !sameTransform(p.Transform, back.Transform) {
		return nil, errors.New("an ENVI header cannot hold this sheared, flipped or unevenly rotated map transform; write GeoTIFF")
	}
	return withSurveyFeet(wording), nil
}

// A term of a transform may be off by this share of a pixel, and by this share of itself for a header's rounding.
const (
	pixelTolerance    = 1e-8
	roundingTolerance = 1e-13
)

func sameTransform(want, got *[6]float64) bool {
	if got == nil {
		return false
	}
	pixel := math.Hypot(want[1], want[4])
	for i := range want {
		if math.Abs(want[i]-got[i]) > pixelTolerance*pixel+roundingTolerance*math.Abs(want[i]) {
			return false
		}
	}
	return true
}
