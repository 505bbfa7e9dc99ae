package gdalio_test

import (
	"archive/zip"
	"errors"
	"fmt"
	"os"
	"testing"

	"github.com/google/go-cmp/cmp"

	"hsiclean/cube"
	"hsiclean/gdalio"
	"hsiclean/internal/app/synthetic"
	"hsiclean/internal/format/hyperion"
)

const productID = "EO1H0380352003173110PF"

// makeProduct builds a stand-in for an L1T folder and its zip. Its first column is fill, and the
// second has a real zero in band 8.
func makeProduct(t *testing.T) {
	mtl := "GROUP = L1_METADATA_FILE\nSENSOR_ID = \"HYPERION\"\nSTART_TIME = 2003 173 17:58:21\nSCALING_FACTOR_VNIR = 40\nSCALING_FACTOR_SWIR = 80\n"
	c := cube.New(hyperion.Bands, 2, 3)
	for band := range c.Bands {
		mtl += fmt.Sprintf("BAND%d_FILE_NAME = \"%s_B%03[1]d_L1T.TIF\"\n", band+1, productID)
		if hyperion.Calibrated(band + 1) {
			copy(c.Line(band, 0), []float32{0, float32(band - 7), 500})
		}
	}
	inFolder(t, map[string]string{"product/" + productID + "_MTL_L1T.TXT": mtl, "product/README.txt": "notes"})
	err := synthetic.Save("cube.img", c, nil)
	for band := 1; band <= c.Bands; band++ {
		name := fmt.Sprintf("product/%s_B%03d_L1T.TIF", productID, band)
		err = errors.Join(err, convert("cube.img", name, gdalio.OpenOptions{Bands: []int{band}}, gdalio.CreateOptions{Type: "Int16"}))
	}
	file := must(os.Create("product.ZIP"))
	archive := zip.NewWriter(file)
	if err := errors.Join(err, archive.AddFS(os.DirFS("product")), archive.Close(), file.Close()); err != nil {
		t.Fatal(err)
	}
}

func TestAHyperionProduct(t *testing.T) {
	makeProduct(t)
	want := must(load("product", whole))
	c, b := want.Samples, want.Bands
	if c.Bands != 242 || !cube.Missing(c.At(7, 0, 0)) || c.At(7, 0, 1) != 0 || c.At(99, 0, 1) != 92 || want.Transform[1] != 30 ||
		*b[7].Wavelength != 426.82 || *b[70].Wavelength != 851.92 || *b[7].FWHM != 11.3871 || b[69].Scale != 1.0/40 || b[70].Scale != 1.0/80 ||
		want.Skips[6] != gdalio.SkipBad || want.Skips[7] != "" || want.Keys["acquisition time"] != "2003-06-22T17:58:21Z" {
		t.Fatalf("got %+v", want)
	}
	if err := convert("product.ZIP", "copy.tif", whole, overwrite); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"product.ZIP", "product/", "product/" + productID + "_MTL_L1T.TXT", "copy.tif"} {
		if difference := cmp.Diff(want, must(load(name, whole)), sameRaster...); difference != "" {
			t.Errorf("%s: %s", name, difference)
		}
	}
	if one := must(load("product", gdalio.OpenOptions{Bands: []int{8}})).Samples; one.At(0, 0, 1) != 0 || !cube.Missing(one.At(0, 0, 0)) {
		t.Errorf("band 8 alone is %v", one.Data)
	}
	if good := must(load("product", gdalio.OpenOptions{DropBadBands: true})); good.Samples.Bands != 198 {
		t.Errorf("%d bands are left", good.Samples.Bands)
	}
	_ = os.Remove("product/" + productID + "_B077_L1T.TIF")
	_, err := load("product", whole)
	wantError(t, err, "missing", "_B077_L1T.TIF")
}
