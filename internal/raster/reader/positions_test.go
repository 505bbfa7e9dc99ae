package reader

import (
	"path/filepath"
	"testing"

	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/raw"
)

func TestPositionsOfAnotherSizeTakeNoMemory(t *testing.T) {
	name := filepath.Join(t.TempDir(), "scene.tif.geoloc")
	d, err := gdal.Create("GTiff", name, 2, 3, 4, raw.Float64, nil)
	if err != nil {
		t.Fatal(err)
	}
	if err := d.Close(); err != nil {
		t.Fatal(err)
	}
	if _, err := readPositions(name, raw.MaxSide, raw.MaxSide); err == nil {
		t.Error("took 3x4 positions for those of the largest raster")
	}
}
