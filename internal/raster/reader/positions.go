package reader

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"hsiclean/cube"
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/files"
	"hsiclean/internal/raster/metadata"
)

// findPositions gives a swath that hsiclean wrote the positions that lie beside it.
// If there are none, `expectsThem` tells a swath that has lost them from any other image.
func (r *Raster) findPositions(data string, expectsThem func() bool) {
	if r.Placement.Transform != nil {
		return
	}
	name := data + metadata.PositionsSuffix
	if !hasPositions(data) {
		if expectsThem() {
			r.Notes = append(r.Notes, filepath.Base(name)+" is missing, so the positions of its pixels are unknown; put that file beside it")
		}
		return
	}
	var err error
	r.Swath, err = readPositions(name, r.Rows, r.Columns)
	if err != nil {
		r.Notes = append(r.Notes, fmt.Sprintf("%s is ignored, because %v", filepath.Base(name), err))
		return
	}
	r.Files = append(r.Files, name)
}

func hasPositions(data string) bool {
	_, _, err := files.Stat(data + metadata.PositionsSuffix)
	return err == nil
}

// tiffNamesPositions reports GEOLOCATION tags that hsiclean wrote.
func tiffNamesPositions(name string) bool {
	d, err := gdal.Open(name, nil, "GTiff")
	if err != nil {
		return false
	}
	defer d.Close()
	return strings.HasSuffix(d.Tags(metadata.GeolocationDomain)["X_DATASET"], metadata.PositionsSuffix)
}

// sidecarNamesPositions reports the same tags in the text of an .aux.xml.
func sidecarNamesPositions(sidecar []byte) bool {
	return bytes.Contains(sidecar, []byte(metadata.PositionsSuffix+"</MDI>"))
}

func readPositions(name string, rows, columns int) (*metadata.Swath, error) {
	d, err := gdal.Open(name, nil, "GTiff")
	if err != nil {
		return nil, err
	}
	defer d.Close()
	const bands = 2
	ownBands, ownRows, ownColumns := d.Size()
	if ownBands != bands || ownRows != rows || ownColumns != columns {
		return nil, errors.New("it is of another size")
	}
	longitudes := make([]float64, rows*columns)
	latitudes := make([]float64, rows*columns)
	for band, image := range [bands][]float64{longitudes, latitudes} {
		b := raw.Block{Window: cube.Window{Width: columns, Height: rows}, Bands: []int{band}, Data: buffer.Bytes(image)}
		if err := d.Read(&b, raw.Float64); err != nil {
			return nil, err
		}
	}
	return metadata.NewSwath(rows, columns, latitudes, longitudes), nil
}
