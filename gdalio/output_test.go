package gdalio_test

import (
	"errors"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"hsiclean/gdalio"
	"hsiclean/internal/base/buffer"
)

var (
	whole     = gdalio.OpenOptions{}
	overwrite = gdalio.CreateOptions{Overwrite: true}
)

func names() (list []string) {
	for _, entry := range must(os.ReadDir(".")) {
		list = append(list, entry.Name())
	}
	return list
}

func TestEveryFormatGivesBackTheSameRaster(t *testing.T) {
	inFolder(t, map[string]string{"a.hdr": cleanHeader + "fwhm = {0.01, 0.02}\nbbl = {1, 0}\ndata gain values = {2, 3}\nMy Key = 5", "a.img": cleanData})
	want, from := must(load("a.img", whole)), "a.img"
	for _, to := range []string{"b.bip", "c.tif", "d.bsq", "e.hdr", "f.cog", "g.nc", "h.bil"} {
		if err := convert(from, to, whole, gdalio.CreateOptions{Format: map[string]string{"f.cog": "cog"}[to]}); err != nil {
			t.Fatal(err)
		}
		got := must(load(to, whole))
		if difference := cmp.Diff(want, got, append(sameRaster, cmpopts.EquateApprox(1e-13, 0))...); difference != "" || got.Keys["my key"]+got.Keys["my_key"] != "5" {
			t.Fatalf("%s has %v\n%s", to, got.Keys, difference)
		}
		from = to
	}
}

func TestWideIntegersAreCopiedExactly(t *testing.T) {
	data := string(buffer.Bytes([]int64{math.MaxInt64, math.MinInt64, 1<<53 + 1, 4, 5, 6, 7, 8, 9, 10, 11, 12}))
	inFolder(t, map[string]string{"a.hdr": edit("type = 2", "type = 14", "order = 1", "order = 0"), "a.img": data})
	if err := errors.Join(convert("a.img", "b.tif", whole, overwrite), convert("b.tif", "c.bil", whole, overwrite)); err != nil || string(must(os.ReadFile("c.bil"))) != data {
		t.Fatalf("the samples changed, or %v", err)
	}
}

func TestANarrowerTypeGetsANoDataThatItCanHold(t *testing.T) {
	inFolder(t, map[string]string{"a.hdr": cleanHeader, "a.img": cleanData})
	if err := convert("a.img", "b.bil", whole, gdalio.CreateOptions{Type: "byte"}); err != nil {
		t.Fatal(err)
	}
	if data := must(os.ReadFile("b.bil")); *must(load("b.bil", whole)).Bands[0].NoData != 255 || string(data) != "\x01\x02\x03\xfe\xfe\xfe\x04\xff\x06\xfe\xfe\xfe" {
		t.Fatalf("wrote %q", data)
	}
}

func TestInputsAndOtherPeoplesFilesAreNeverWritten(t *testing.T) {
	inFolder(t, map[string]string{"a.hdr": cleanHeader, "a.img": cleanData, "b.hdr": cleanHeader, "b.dat": cleanData, "c.tif": "theirs"})
	_, _ = os.Symlink("a.img", "link.tif"), os.Link("a.hdr", "hard.hdr")
	before := names()
	for to, cause := range map[string]string{
		"a.img": "part of the input", "a.bsq": "part of the input", "./a.hdr": "part of the input", "link.tif": "part of the input",
		"hard.img": "part of the input", "b.img": "the header of b.dat", "none/x.tif": "create its folder",
	} {
		wantError(t, convert("a.img", to, whole, overwrite), cause)
	}
	wantError(t, convert("a.img", "c.tif", whole, gdalio.CreateOptions{}), "--overwrite")
	if !slices.Equal(names(), before) || string(must(os.ReadFile("a.hdr"))) != cleanHeader {
		t.Fatalf("the folder now holds %v", names())
	}
}

func TestAnOverwriteRemovesStaleSidecars(t *testing.T) {
	inFolder(t, map[string]string{
		"a.hdr": strings.ToUpper(cleanHeader) + "description = {Mine}", "a.img": cleanData,
		"b.img": "old", "b.img.hdr": "old", "b.img.aux.xml": "old", "b.img.ovr": "old",
	})
	if err := convert("a.img", "b.img", whole, overwrite); err != nil || !slices.Equal(names(), []string{"a.hdr", "a.img", "b.hdr", "b.img"}) {
		t.Fatalf("the folder holds %v; error %v", names(), err)
	}
	if header := strings.ToLower(string(must(os.ReadFile("b.hdr")))); strings.Count(header, "data type") != 1 || !strings.Contains(header, "description = {mine}") {
		t.Fatal(header)
	}
}
