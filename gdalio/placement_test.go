package gdalio_test

import (
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"hsiclean/cube"
	"hsiclean/gdalio"
)

func placedVRT(crs, transform string) string {
	return `<VRTDataset rasterXSize="2" rasterYSize="2"><SRS>` + crs + `</SRS><GeoTransform>` + transform +
		`</GeoTransform><VRTRasterBand band="1"/></VRTDataset>`
}

func TestRadiansStayInPlace(t *testing.T) {
	const inRadians = `GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0],UNIT["radian",1]]`
	inFolder(t, map[string]string{
		"a.hdr": "ENVI\nsamples = 2\nlines = 2\nbands = 1\ndata type = 1\n" +
			"map info = {Geographic Lat/Lon, 1, 1, 0.2, 0.8, 0.01, 0.01, WGS-84, units=Radians}\n",
		"a.img": "abcd", "a.vrt": placedVRT(inRadians, "0.2, 0.01, 0, 0.8, 0, -0.01"),
	})
	const degrees = 180 / math.Pi
	want := []float64{0.21 * degrees, 0.01 * degrees, 0, 0.79 * degrees, 0, -0.01 * degrees}
	corner := gdalio.OpenOptions{Window: &cube.Window{X: 1, Y: 1, Width: 1, Height: 1}}
	for _, from := range []string{"a.img", "a.vrt"} {
		for _, to := range []string{"b.tif", "c.img"} {
			must(convertWithNotes(from, to, corner, overwrite))
			got := must(load(to, whole))
			if !cmp.Equal(got.Transform, want, cmpopts.EquateApprox(0, 1e-9)) || got.CRS != "WGS 84 (EPSG:4326)" {
				t.Errorf("%s to %s: %v in %s", from, to, got.Transform, got.CRS)
			}
		}
	}
}

func TestACRSThatENVICannotHoldLeadsToGeoTIFF(t *testing.T) {
	const rotatedPole = "+proj=ob_tran +o_proj=longlat +o_lat_p=40 +lon_0=10 +datum=WGS84"
	inFolder(t, map[string]string{"a.vrt": placedVRT(rotatedPole, "5, 1, 0, 8, 0, -1")})
	wantError(t, convert("a.vrt", "b.img", whole, overwrite), "b.img", "cannot hold this CRS", "write GeoTIFF")
}

func TestAMapThatIsReadLateStillPlacesAndWarns(t *testing.T) {
	inFolder(t, map[string]string{
		"a.hdr": "ENVI\nsamples = 2\nlines = 2\nbands = 1\ndata type = 1\nmap info = {UTM, 1, 1, 500000, 4000000, 30, 30, 11, North}\n",
		"a.img": "abcd",
	})
	for _, to := range []string{"b.tif", "c.img"} {
		notes := must(convertWithNotes("a.img", to, whole, overwrite))
		got := must(load(to, whole))
		if strings.Count(notes, "guessed NAD27") != 1 || !strings.Contains(got.CRS, "26711") || !cmp.Equal(got.Transform, []float64{5e5, 30, 0, 4e6, 0, -30}) {
			t.Errorf("%s: %v in %s, with the notes %q", to, got.Transform, got.CRS, notes)
		}
	}
}
