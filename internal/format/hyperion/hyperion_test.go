package hyperion_test

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"hsiclean/internal/app/synthetic"
	"hsiclean/internal/format/hyperion"
	"hsiclean/internal/format/spectral"
)

func realFile(t *testing.T, name string) []byte {
	data, err := os.ReadFile("../../../../shared/data/hyperion/" + name)
	if err != nil {
		t.Skip("the real data is not at ../shared/data")
	}
	return data
}

func TestBandsAgreeWithTheUSGSTable(t *testing.T) {
	data := realFile(t, "Hyperion_Spectral_Coverage.tab")
	table, err := spectral.ParseTable(data, hyperion.Bands, hyperion.Bands)
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range table.Wavelengths {
		band := i + 1
		_, line, _ := strings.Cut(string(data), fmt.Sprintf("\nB%d\t", band))
		line, _, _ = strings.Cut(line, "\n")
		if math.Abs(hyperion.Wavelength(band)-want) > 0.0101 || math.Abs(hyperion.FWHM(band)-table.FWHM[i]) > 0.002 || hyperion.Calibrated(band) == strings.Contains(line, "X") {
			t.Errorf("band %d is %g, %g, %v; the table has %s", band, hyperion.Wavelength(band), hyperion.FWHM(band), hyperion.Calibrated(band), line)
		}
	}
}

func TestARealMTL(t *testing.T) {
	p, err := hyperion.ParseMTL(realFile(t, "EO1H0380352003173110PF_MTL_L1T.TXT"))
	if err != nil || p.BandFiles[241] != "EO1H0380352003173110PF_B242_L1T.TIF" || p.Keys["acquisition time"] != "2003-06-22T17:58:21Z" ||
		p.Scaling.Scale(70) != 1.0/40 || p.Scaling.Scale(71) != 1.0/80 {
		t.Fatalf("got %+v, error %v", p, err)
	}
}

func FuzzMTL(f *testing.F) {
	mtl := "SENSOR_ID = \"HYPERION\"\nSTART_TIME = 2003 173 17:58:21\nSCALING_FACTOR_VNIR = 40\n"
	for band := range hyperion.Bands {
		mtl += fmt.Sprintf("BAND%d_FILE_NAME = \"B\"\n", band+1)
	}
	for _, data := range synthetic.Mutations(300, []byte(mtl), []byte(strings.Replace(mtl, `"B"`, `"../B"`, 1))) {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		p, err := hyperion.ParseMTL(data)
		if err == nil && (strings.Contains(strings.Join(p.BandFiles[:], ""), "/") || !(p.Scaling.Scale(1) > 0)) {
			t.Fatalf("accepted %+v", p)
		}
	})
}
