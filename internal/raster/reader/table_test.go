package reader

import (
	"archive/zip"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/files"
	"hsiclean/internal/raster/storage"
)

// folderOf makes a folder of files that all hold the start of an ENVI header.
func folderOf(t *testing.T, names ...string) string {
	t.Helper()
	folder := files.AsFolder(t.TempDir())
	for _, name := range names {
		if err := os.WriteFile(folder+name, []byte("ENVI\n"), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

func zipOf(t *testing.T, members ...string) string {
	t.Helper()
	name := filepath.Join(t.TempDir(), "product.ZIP")
	file, err := os.Create(name)
	if err != nil {
		t.Fatal(err)
	}
	archive := zip.NewWriter(file)
	err = archive.AddFS(os.DirFS(folderOf(t, members...)))
	if err := errors.Join(err, archive.Close(), file.Close()); err != nil {
		t.Fatal(err)
	}
	return name
}

// The order of the parts matters too: batch records digest them in it.
func TestEachProductListsItsFiles(t *testing.T) {
	for listing, want := range map[string][]Scene{
		"a.hdr a.img a.img.aux.xml a.img.msk a.img.ovr a.txt": {
			{Name: "a.img", Stem: "a", Parts: []string{"a.hdr", "a.img", "a.img.aux.xml", "a.img.msk"}, ENVIHeader: "a.hdr"},
		},
		"a.cube a.cube.hdr": {{Name: "a.cube", Stem: "a.cube", Parts: []string{"a.cube.hdr", "a.cube"}, ENVIHeader: "a.cube.hdr"}},
		"a.hdr":             {{Name: "a.hdr", Stem: "a", Parts: []string{"a.hdr"}}},
		"a.bil b.dat":       {{Name: "a.bil", Stem: "a", Parts: []string{"a.bil"}}},
		"a.hdr a.tif":       {{Name: "a.tif", Stem: "a", Parts: []string{"a.tif"}}},
		"a.hdr a.mat":       {{Name: "a.mat", Stem: "a", Parts: []string{"a.mat"}}},
		"a.L1R a.hdr":       {{Name: "a.L1R", Stem: "a", Parts: []string{"a.hdr", "a.L1R"}}},
		".a.tif b.zip":      {{Name: "b.zip", Stem: "b", Parts: []string{"b.zip"}}},
		"EO1H1_B001_L1T.TIF EO1H1_MTL_L1T.TXT": {
			{Name: "EO1H1_MTL_L1T.TXT", Stem: "EO1H1", Parts: []string{"EO1H1_B001_L1T.TIF", "EO1H1_MTL_L1T.TXT"}},
		},
		"EO1H1_B001.TIF EO1H1_B002.TIF": {{Name: "EO1H1_B001.TIF", Stem: "EO1H1", Parts: []string{"EO1H1_B001.TIF", "EO1H1_B002.TIF"}}},
		"LC08_B001.TIF LC08_MTL.TXT":    {{Name: "LC08_B001.TIF", Stem: "LC08_B001", Parts: []string{"LC08_B001.TIF"}}},
	} {
		names := strings.Fields(listing)
		got := FindScenes(folderOf(t, names...), names)
		if difference := cmp.Diff(want, got); difference != "" {
			t.Errorf("%s: %s", listing, difference)
		}
	}
}

func TestOnlyASoundZipWithoutARasterIsStray(t *testing.T) {
	for name, want := range map[string]bool{
		zipOf(t, "notes.txt"):              true,
		zipOf(t, "notes.txt", "a.tif"):     false,
		zipOf(t, "a", "a.hdr"):             false,
		folderOf(t, "cut.zip") + "cut.zip": false,
		folderOf(t, "a.tif") + "a.tif":     false,
	} {
		if IsStray(name) != want {
			t.Errorf("%s: want stray %v", name, want)
		}
	}
}

func TestANewSensorNeedsOnlyItsEntry(t *testing.T) {
	const manifest, image, clouds = "S1-META.XML", "S1-IMAGE.TIF", "S1-CLOUDS.TIF"
	scene := Scene{Name: manifest, Stem: "S1", Parts: []string{image, manifest}}
	sensor := product{
		recognise: func(f candidate) bool { return f.name == manifest },
		open: func(f candidate, _ Options) (*Raster, error) {
			layout := raw.Packed("brc", raw.Byte, 1, 1, 1)
			return newRaster("Sensor", layout, storage.NewFlat(layout, nil), f.path), nil
		},
		list: func(_ string, names []string) ([]Scene, []string) {
			if !slices.Contains(names, manifest) {
				return nil, nil
			}
			return []Scene{scene}, []string{clouds}
		},
	}
	usual := table
	t.Cleanup(func() { table = usual })
	table = slices.Concat([]product{sensor}, usual)

	names := []string{manifest, image, clouds}
	folder := folderOf(t, names...)
	if difference := cmp.Diff([]Scene{scene}, FindScenes(folder, names)); difference != "" {
		t.Error(difference)
	}
	for _, name := range []string{folder + manifest, folder, zipOf(t, names...)} {
		r, err := Open(name, Options{})
		if err != nil || r.Format != "Sensor" {
			t.Errorf("%s gave %+v, %v", name, r, err)
		}
	}
}
