package writer

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/metadata"
	"hsiclean/internal/raster/storage"
)

// A write that fails unreported leaves a file that is short, or that has zeros where its bytes should be.
func TestAFileThatIsNotWholeIsFound(t *testing.T) {
	layout := raw.Interleaved("bsq", raw.UInt16, 3, 200, 300)
	samples := make([]byte, layout.End())
	_, _ = rand.NewChaCha8([32]byte{}).Read(samples)
	m := metadata.New(layout.Bands)
	for _, format := range []string{"DEFLATE", "NONE", formatNetCDF} {
		folder := t.TempDir()
		file, err := storage.ScratchFile(folder, 0)
		if err != nil {
			t.Fatal(err)
		}
		defer file.Close()
		if _, err := file.Write(samples); err != nil {
			t.Fatal(err)
		}
		flat := storage.NewFlat(layout, file)
		name := filepath.Join(folder, "out")
		check := func(name string) error { return checkTIFFHolds(t.Context(), name, flat, layout, nil, 2) }
		if format == formatNetCDF {
			check = func(name string) error { return checkNetCDFHolds(t.Context(), name, flat, layout) }
			err = writeNetCDF(t.Context(), name, flat, layout, raw.Coding{Type: layout.Type}, &m, nil, func(float64) {})
		} else {
			plan := tiffPlan{asked: map[string]string{"COMPRESS": format}, sampleType: layout.Type, bands: 3, rows: 200, columns: 300}
			content := tiffContent{file: file, layout: layout, metadata: &m, log: new(gdal.Log)}
			err = writeTIFF(t.Context(), name, plan, content, storage.Resources{}.WithDefaults())
		}
		whole, readErr := os.ReadFile(name)
		if err := errors.Join(err, readErr); err != nil {
			t.Fatalf("%s: %v", format, err)
		}
		holed := bytes.Clone(whole)
		clear(holed[len(holed)/8:][:4096])
		for harm, content := range map[string][]byte{"short": whole[:len(whole)*3/4], "holed": holed, "empty": nil} {
			if err := os.WriteFile(name+harm, content, 0o666); err != nil {
				t.Fatal(err)
			}
			if err := check(name + harm); !errors.Is(err, errNotWhole) {
				t.Errorf("%s, %s: got %v", format, harm, err)
			}
		}
	}
}
