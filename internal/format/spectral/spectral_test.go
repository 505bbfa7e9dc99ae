package spectral_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"hsiclean/internal/format/spectral"
)

func TestWavelengthsInNames(t *testing.T) {
	for names, want := range map[string]struct {
		first float64
		units string
	}{
		"Band 1 (450.5 Nanometers)|Band 2 (460 Nanometers)|Band 3 (470 Nanometers)":                        {450.5, spectral.Nanometres},
		"slit25um_0.45um|slit25um_0.46um|slit25um_0.47um":                                                  {0.45, spectral.Micrometres},
		"445-455 nm|455-465 nm|465-475 nm":                                                                 {450, spectral.Nanometres},
		"1-450nm|2-460nm|3-470nm":                                                                          {450, spectral.Nanometres},
		"1650 cm-1|1640 cm-1|1630 cm-1":                                                                    {1650, spectral.Wavenumber},
		"Resize (Band 8:a1.dat) (426.82)|Resize (Band 9:a1.dat) (436.99)|Resize (Band 10:a1.dat) (447.17)": {426.82, ""},
		"Rrs_412|Rrs_443|Rrs_490":                                                                          {412, ""},
		"1,050.0 nm|1,150 nm|975 nm":                                                                       {1050, spectral.Nanometres},
		"elev_500|elev_600|elev_700":                                                                       {},
		"Band 1|Band 2|Band 3":                                                                             {},
		"Band 300|Band 305|Band 310":                                                                       {},
		"b401|b402|b403":                                                                                   {},
		"ndvi 2000|ndvi 2005|ndvi 2010":                                                                    {},
		"depth 0.5 m|depth 1.5 m|depth 2.5 m":                                                              {},
		"PC 1 (0.9)|PC 2 (0.05)|PC 3 (0.01)":                                                               {},
		"450 nm|460 nm|mask":                                                                               {},
	} {
		centres, units := spectral.InNames(strings.Split(names, "|"))
		if append(centres, 0)[0] != want.first || units != want.units {
			t.Errorf("%s gave %v %s", names, centres, units)
		}
	}
}

const isisLabel = "Group = Mapping\n Center = (1, 2)\nEnd_Group\nGroup = BandBin\n Center = (0.45, 0.-\n   55) <micrometers>\n Width = (0.01, 0.02)\nEnd_Group\n"

func TestPlanetaryLabels(t *testing.T) {
	bin := func(centre, width string) string {
		return `<sp:center_wavelength unit="micrometer">` + centre + `</sp:center_wavelength><sp:bin_width_wavelength unit="micrometer">` + width + `</sp:bin_width_wavelength>`
	}
	for _, label := range []string{
		isisLabel,
		`{"BandBin": {"Center": {"value": [0.45, 0.55], "unit": "um"}, "Width": [0.01, 0.02]}}`,
		"BAND_BIN_CENTER = (0.45,\r\n 0.55)\r\nBAND_BIN_WIDTH = (1e-2, 0.02)\r\nBAND_BIN_UNIT = MICROMETER\r\n",
		bin("0.45", "0.01") + bin("0.55", "0.02"),
	} {
		found := spectral.InLabel(label)
		if !slices.Equal(found.Wavelengths, []float64{0.45, 0.55}) || !slices.Equal(found.FWHM, []float64{0.01, 0.02}) || found.Units != spectral.Micrometres {
			t.Errorf("%q gave %v", label, found)
		}
	}
}

func TestRanges(t *testing.T) {
	centres := []float64{400, 500, math.NaN(), 1340, 1400, 1460, 2000}
	for list, want := range map[string][]int{
		"400-1340nm, 1460-1790nm": {0, 1, 3, 5},
		"1.34-1.46 µm":            {3, 4, 5},
		"400nm-0.5um,450-1350NM":  {0, 1, 3},
		"1450nm,510nm":            {5, 1},
		"5000-7000cm-1":           {5, 6},
		"400-500,1460-1790nm":     nil,
		"600-700nm":               nil,
		"9000nm":                  nil,
		"400-500mm":               nil,
	} {
		var bands []int
		ranges, err := spectral.ParseRanges(list)
		if err == nil {
			bands, _, err = spectral.Choose(ranges, centres)
		}
		if !slices.Equal(bands, want) || (err == nil) != (want != nil) {
			t.Errorf("%s gave %v, error %v", list, bands, err)
		}
	}
}
