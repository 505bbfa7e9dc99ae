package reader

import (
	"errors"
	"fmt"
	"path/filepath"

	"hsiclean/cube"
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/files"
	"hsiclean/internal/raster/metadata"
)

// findPositions gives a swath that hsiclean wrote the positions that lie beside it.
func (r *Raster) findPositions(data string) {
	name := data + metadata.PositionsSuffix
	_, _, err := files.Stat(name)
	if err != nil || r.Placement.Transform != nil {
		return
	}
	r.Swath, err = readPositions(name, r.Rows, r.Columns)
	if err != nil {
		r.Notes = append(r.Notes, fmt.Sprintf("%s is ignored, because %v", filepath.Base(name), err))
		return
	}
	r.Files = append(r.Files, name)
}

func readPositions(name string, rows, columns int) (*metadata.Swath, error) {
	d, err := gdal.Open(name, nil, "GTiff")
	if err != nil {
		return nil, err
	}
	defer d.Close()
	longitudes := make([]float64, rows*columns)
	latitudes := make([]float64, rows*columns)
	images := [][]float64{longitudes, latitudes}
	ownBands, ownRows, ownColumns := d.Size()
	if ownBands != len(images) || ownRows != rows || ownColumns != columns {
		return nil, errors.New("it is of another size")
	}
	for band, image := range images {
		b := raw.Block{Window: cube.Window{Width: columns, Height: rows}, Bands: []int{band}, Data: buffer.Bytes(image)}
		if err := d.Read(&b, raw.Float64); err != nil {
			return nil, err
		}
	}
	return metadata.NewSwath(rows, columns, latitudes, longitudes), nil
}
