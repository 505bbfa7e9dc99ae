package writer

import (
	"cmp"
	"context"
	"encoding/xml"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"

	"hsiclean/internal/base/buffer"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/metadata"
)

// writePositions writes a swath's longitudes and latitudes as the two bands of a GeoTIFF.
func writePositions(ctx context.Context, name string, s *metadata.Swath) error {
	images := [][]float64{s.Longitudes, s.Latitudes}
	isEastward := []bool{s.CrossesAntimeridian(), false} // a jump at 180 degrees would stretch a warp round the Earth
	options := []string{"INTERLEAVE=BAND", "BLOCKYSIZE=1", "BIGTIFF=IF_NEEDED"}
	d, err := gdal.Create(formatGTiff, name, len(images), s.Rows, s.Columns, raw.Float64, options)
	if err != nil {
		return err
	}
	for band, image := range images {
		err = cmp.Or(err, writePositionBand(d.Band(band), image, s.Columns, isEastward[band]))
	}
	if err := cmp.Or(err, d.Close()); err != nil {
		return err
	}
	return checkTIFFDecodes(ctx, name, 1)
}

// unknownPosition stands for NaN, which older GDALs do not take for nodata when they warp.
const unknownPosition = -9999.0

func writePositionBand(band gdal.Band, image []float64, columns int, isEastward bool) error {
	if err := band.SetProperties(gdal.Properties{Scale: 1, NoData: new(unknownPosition)}); err != nil {
		return err
	}
	line := make([]float64, columns)
	for row := range len(image) / columns {
		for x, degrees := range image[row*columns:][:columns] {
			if isEastward {
				degrees = metadata.Eastward(degrees)
			}
			line[x] = degrees
			if math.IsNaN(degrees) {
				line[x] = unknownPosition
			}
		}
		if err := band.WriteBlock(0, row, raw.Float64, buffer.Bytes(line)); err != nil {
			return err
		}
	}
	return nil
}

// writeGeolocationSidecar holds the tags for ENVI, whose header has no place for them, and for a COG, whose
// driver drops them.
func writeGeolocationSidecar(data string, tags map[string]string) error {
	type item struct {
		Key   string `xml:"key,attr"`
		Value string `xml:",chardata"`
	}
	var sidecar struct {
		XMLName  xml.Name `xml:"PAMDataset"`
		Metadata struct {
			Domain string `xml:"domain,attr"`
			Items  []item `xml:"MDI"`
		}
	}
	sidecar.Metadata.Domain = metadata.GeolocationDomain
	for _, key := range slices.Sorted(maps.Keys(tags)) {
		sidecar.Metadata.Items = append(sidecar.Metadata.Items, item{Key: key, Value: tags[key]})
	}
	content, err := xml.MarshalIndent(sidecar, "", "  ")
	if err != nil {
		return err
	}
	return os.WriteFile(data+".aux.xml", content, 0o666)
}

// geolocationTags is nil for what is not a swath.
func (w *Writer) geolocationTags() map[string]string {
	if w.metadata.Swath == nil {
		return nil
	}
	return metadata.GeolocationTags(filepath.Base(w.target.Data))
}

// writeSwath adds the positions to a draft whose raster is written.
func (w *Writer) writeSwath(ctx context.Context) error {
	if w.metadata.Swath == nil || w.target.Format == formatNetCDF {
		return nil
	}
	if err := writePositions(ctx, w.draft.Data()+metadata.PositionsSuffix, w.metadata.Swath); err != nil {
		return err
	}
	if w.target.Format == formatGTiff {
		return nil
	}
	return writeGeolocationSidecar(w.draft.Data(), w.geolocationTags())
}
