package writer

import (
	"context"
	"fmt"
	"math"

	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/metadata"
	"hsiclean/internal/raster/storage"
)

// differenceCoding marks missing differences with NaN, because any number may be a real one.
var differenceCoding = raw.Coding{Type: raw.Float32, NoData: math.NaN(), HasNoData: true}

// chooseCoding picks the one nodata value that ENVI and GeoTIFF allow for all bands: the first of the
// source's, or a spare one if missing samples could not be told otherwise. A note says when it is a spare.
func chooseCoding(ctx context.Context, source *storage.View, bands []metadata.Band, t raw.Type, keepsMask bool) (c raw.Coding, notes []string, err error) {
	c.Type = t
	needed := source.MaskKind() != storage.NoMask && !keepsMask
	for _, b := range bands {
		if b.NoData != nil {
			c.NoData, c.HasNoData = t.Stored(*b.NoData)
			if c.HasNoData && !t.IsFloat() {
				c.NoDataRest = b.NoDataRest
			}
			needed = true
			break
		}
	}
	losesNaN := source.Type().IsFloat() && !t.IsFloat()
	if losesNaN && !needed {
		needed, err = source.HasMissing(ctx)
		if err != nil {
			return c, nil, err
		}
	}
	if needed && !c.HasNoData {
		c.NoData = t.SpareValue()
		c.HasNoData = true
		notes = append(notes, fmt.Sprintf("missing samples are written as the nodata value %g", c.NoData))
	}
	return c, notes, nil
}
