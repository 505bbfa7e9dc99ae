package spectral_test

import (
	"slices"
	"strings"
	"testing"

	"hsiclean/internal/app/synthetic"
	"hsiclean/internal/format/spectral"
)

var tables = map[string]string{
	"plain":          "450.5\n1550\n2200.25\n",
	"one line":       "450.5, 1550, 2200.25",
	"ENVI list":      "wavelength = {450.5, 1550,\n 2200.25}\n",
	"decimal commas": "450,5\r\n1550\r\n2200,25\r\n",
	"with units":     "450.5 nm\n1550 nm\n2200.25 nm\n",
	"irradiance":     "band\tCentral wavelength (nm)\tIrradiance\nb1\t450.5\t9\nb2\t1550\t8\nb3\t2200.25\t7",
	"+ CSV":          "\ufeffSensor table\n\nband,\"Wavelength (nm)\",FWHM\n1,450.5,10\n2,\"1,550.0\",11.5\n3,2200.25,12\n,,\n",
	"+ semicolons":   "Band;Wellenl\xe4nge;FWHM\n1;450,5;10\n2;1550;11,5\n3;2200,25;12\n",
	"+ width first":  "fwhm,center\n10,450.5\n11.5,1550\n12,2200.25\n",
	"+ untitled":     "# from 2019\n0 450.5 10\n1 1550 11.5\n2 2200.25 12\n",
	"+ unsorted":     "Hyperion Band\tAverage Wavelength (nm)\tFWHM (nm)\tRes\tX\nB1\t450.5\t10\t30\tX\nB3\t2200.25\t12\t30\t\nB2\t1550\t11.5\t30\t\n",
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	for name, content := range tables {
		var widths []float64
		if name[0] == '+' {
			widths = []float64{10, 11.5, 12}
		}
		table, err := spectral.ParseTable([]byte(content), 3, 3)
		if err != nil || !slices.Equal(table.Wavelengths, []float64{450.5, 1550, 2200.25}) || !slices.Equal(table.FWHM, widths) {
			t.Errorf("%s: got %v, error %v", name, table, err)
		}
	}
	for _, bad := range []string{"", "450\n550\n", "450\nabc\n650\n", "1,450\n2,-5\n3,650\n", "1\n2\n3\n4\n", "1;450,5\n2;1.550\n3;2.200,5\n"} {
		if table, err := spectral.ParseTable([]byte(bad), 3, 3); err == nil {
			t.Errorf("%q gave %v", bad, table)
		}
	}
}

func TestABadBandListIsRead(t *testing.T) {
	for _, content := range []string{
		"wavelength,fwhm,bbl\n450,10,1\n550,10,0\n650,10,1\n", "bbl;wavelength\nTRUE;450\nFALSE;550\nTRUE;650\n", "450 10 1\n550 10 0\n650 10 1\n",
	} {
		table, err := spectral.ParseTable([]byte(content), 3, 3)
		if err != nil || !slices.Equal(table.Good, []bool{true, false, true}) || table.Wavelengths[1] != 550 {
			t.Errorf("%q gave %v, error %v", content, table, err)
		}
	}
}

func TestAnErrorNamesTheRow(t *testing.T) {
	for content, want := range map[string]string{
		"450\nabc\n650\n":                         `row 2 ("abc")`,
		"band,wavelength\n1,450\n2,550\n3,\n":     `row 4 ("3,")`,
		"wavelength,fwhm\n450,10\n550,n/a\n650,9": "row 3",
		"wavelength,bbl\n450,2\n550,1\n650,0\n":   "row 2",
	} {
		_, err := spectral.ParseTable([]byte(content), 3, 3)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave the error %v", content, err)
		}
	}
}

func TestAGuessIsTold(t *testing.T) {
	for _, test := range []struct {
		content, note string
		first         float64
		good          []bool
	}{
		{"400,1\n410,1\n420,0\n", "columns are wavelength, bbl", 400, []bool{true, true, false}},
		{"400,5\n410,5\n420,5\n", "columns are wavelength, fwhm", 400, nil},
		{"400,5\n410,2\n420,0\n", "commas for decimal points", 400.5, nil},
		{"wavelength,fwhm,bad\n400,5,0\n410,5,0\n420,5,1\n", `ignored "bad"`, 400, nil},
		{"band,wavelength\n1,400\n2,410\n3,420\n", "", 400, nil},
		{"400\n410\n420\n", "", 400, nil},
	} {
		table, err := spectral.ParseTable([]byte(test.content), 3, 3)
		notes := strings.Join(table.Notes, "\n")
		isTold := strings.Contains(notes, test.note) && (notes == "") == (test.note == "")
		if err != nil || table.Wavelengths[0] != test.first || !slices.Equal(table.Good, test.good) || !isTold {
			t.Errorf("%q gave %v, error %v", test.content, table, err)
		}
	}
}

func TestTheColumnAndUnitGoByEvidence(t *testing.T) {
	const nm, um, cm = spectral.Nanometres, spectral.Micrometres, spectral.Wavenumber
	for _, test := range []struct {
		content, units string
		first          float64
	}{
		{"# slit 25 µm\nband,wavelength\n1,450\n2,550\n3,650\n", "", 450},
		{"# wavelengths in nm, slit 25 µm\n450\n550\n650\n", nm, 450},
		{"wavelength,pixel pitch (um)\n450,15\n550,15\n650,15\n", "", 450},
		{"band,wavelength,fwhm\n-,um,nm\n1,0.45,10\n2,0.55,10\n3,0.65,10\n", um, 0.45},
		{"band wavelength [um] fwhm [nm]\n1 0.45 10\n2 0.55 10\n3 0.65 10\n", um, 0.45},
		{"B8\t450.5\t10\nB9\t550\t10\nB77\t650\t10\n", "", 450.5},
		{"8,450\n9,550\n10,650\n", "", 450},
		{"400 5.1\n401 5.2\n402 5.4\n", "", 400},
		{"10 450\n10 550\n10 650\n", "", 450},
		{"450,5 10,2\n550,5 10,2\n650,5 10,2\n", "", 450.5},
		{"band,min_wavelength,center_wavelength,max_wavelength\n1,445,450,455\n2,545,550,555\n3,645,650,655\n", "", 450},
		{"MinWavelength,Wavelength\n445,450\n545,550\n645,650\n", "", 450},
		{"start (nm),end (nm)\n445,455\n545,555\n645,655\n", nm, 450},
		{"445 450 455\n545 550 555\n645 650 655\n", "", 450},
		{"Wavenumber (cm-1)\n4000\n3000\n2000\n", cm, 4000},
		{"k (1/cm)\n900\n950\n1000\n", cm, 900},
		{"Raman shift\n900\n950\n1000\n", cm, 900},
		{"wavelength (nm),450,550,650\nfwhm,5,6,7\n", nm, 450},
		{"0\n450\n550\n650\n", "", 450},
		{"445-455\n545-555\n645-655\n", "", 450},
		{"wavenumber,wavelength (um)\n4000,2.5\n2500,4\n2000,5\n", um, 2.5},
		{"wavelength_nm,wavelength_um\n450,0.45\n550,0.55\n650,0.65\n", nm, 450},
		{"band,remark,wavelength\n1,\"noisy; see log\",450\n2,good,550\n3,near the wave front,650\n", "", 450},
		{"name,kind,remark,wavelength\nblue,a,b,450\ngreen,a,b,550\nred,a,b,650\n", "", 450},
		{"\"wavelength\" \"fwhm\"\n\"1\" 450 10\n\"2\" 550 10\n\"3\" 650 10\n", "", 450},
		{",wavelength\n0,450\n1,550\n2,650\n", "", 450},
	} {
		table, err := spectral.ParseTable([]byte(test.content), 3, 3)
		if err != nil || table.Wavelengths[0] != test.first || table.Units != test.units {
			t.Errorf("%q gave %v, error %v", test.content, table, err)
		}
	}
}

func TestWhatStaysAmbiguousIsRefused(t *testing.T) {
	for content, want := range map[string]string{
		"wavelength 2019,wavelength 2021\n450,453\n550,553\n650,653\n": "keep one",
		"450 453\n550 553\n650 653\n":                                  "add a line of titles",
		"wavelength (um)\n450\n550\n650\n":                             "correct the unit",
		"band,min_wavelength\n1,445\n2,545\n3,645\n":                   "no centre",
	} {
		table, err := spectral.ParseTable([]byte(content), 3, 3)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, error %v", content, table, err)
		}
	}
}

func FuzzText(f *testing.F) {
	for _, data := range synthetic.Mutations(1500, []byte(tables["+ CSV"]), []byte(tables["+ unsorted"]), []byte(tables["ENVI list"]), []byte(isisLabel)) {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		spectral.InLabel(string(data))
		names := strings.Split(string(data), "\n")
		if centres, _ := spectral.InNames(names); centres != nil && len(centres) != len(names) {
			t.Fatalf("%d wavelengths for %d names", len(centres), len(names))
		}
		if table, err := spectral.ParseTable(data, 3, 3); err == nil && (len(table.Wavelengths) != 3 || slices.Min(table.Wavelengths) <= 0) {
			t.Fatalf("accepted %v", table)
		}
	})
}
