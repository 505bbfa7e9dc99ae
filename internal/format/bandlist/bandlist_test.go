package bandlist_test

import (
	"slices"
	"strings"
	"testing"

	"hsiclean/internal/app/synthetic"
	"hsiclean/internal/format/bandlist"
)

func TestLists(t *testing.T) {
	if got, err := bandlist.Parse(" 8 - 10,3, 77"); err != nil || !slices.Equal(got, []int{8, 9, 10, 3, 77}) {
		t.Errorf("got %v, error %v", got, err)
	}
	for _, bad := range []string{"", "0", "5-3", "1,,2", "1-3,2", "-4", "1-999999999", "a"} {
		if _, err := bandlist.Parse(bad); err == nil {
			t.Errorf("%q was accepted", bad)
		}
	}
}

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
		table, err := bandlist.ParseTable([]byte(content), 3, 3)
		if err != nil || !slices.Equal(table.Wavelengths, []float64{450.5, 1550, 2200.25}) || !slices.Equal(table.FWHM, widths) {
			t.Errorf("%s: got %v, error %v", name, table, err)
		}
	}
	for _, bad := range []string{"", "450\n550\n", "450\nabc\n650\n", "1,450\n2,-5\n3,650\n", "1\n2\n3\n4\n", "1;450,5\n2;1.550\n3;2.200,5\n"} {
		if table, err := bandlist.ParseTable([]byte(bad), 3, 3); err == nil {
			t.Errorf("%q gave %v", bad, table)
		}
	}
}

func FuzzListsAndTables(f *testing.F) {
	for _, data := range synthetic.Mutations(1500, []byte("8-57,77-224,1"), []byte(tables["+ CSV"]), []byte(tables["+ unsorted"]), []byte(tables["ENVI list"])) {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if bands, err := bandlist.Parse(string(data)); err == nil {
			if again, _ := bandlist.Parse(bandlist.Format(bands)); !slices.Equal(again, bands) {
				t.Fatalf("%v became %v", bands, again)
			}
		}
		if table, err := bandlist.ParseTable(data, 3, 3); err == nil && (len(table.Wavelengths) != 3 || slices.Min(table.Wavelengths) <= 0) {
			t.Fatalf("accepted %v", table)
		}
	})
}

func TestABadBandListIsRead(t *testing.T) {
	for _, content := range []string{
		"wavelength,fwhm,bbl\n450,10,1\n550,10,0\n650,10,1\n", "bbl;wavelength\nTRUE;450\nFALSE;550\nTRUE;650\n", "450 10 1\n550 10 0\n650 10 1\n",
	} {
		table, err := bandlist.ParseTable([]byte(content), 3, 3)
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
		_, err := bandlist.ParseTable([]byte(content), 3, 3)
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
		table, err := bandlist.ParseTable([]byte(test.content), 3, 3)
		notes := strings.Join(table.Notes, "\n")
		isTold := strings.Contains(notes, test.note) && (notes == "") == (test.note == "")
		if err != nil || table.Wavelengths[0] != test.first || !slices.Equal(table.Good, test.good) || !isTold {
			t.Errorf("%q gave %v, error %v", test.content, table, err)
		}
	}
}
