package gdalio_test

import (
	"cmp"
	"context"
	"os"
	"testing"

	"hsiclean/gdalio"
)

func TestAnInputThatChangesFailsTheJob(t *testing.T) {
	inFolder(t, map[string]string{"in.hdr": "ENVI\nsamples = 2\nlines = 2\nbands = 1\ndata type = 1\n", "in.img": "abcd", "newer": "efgh"})
	ctx := context.Background()
	s := must(gdalio.Open("in.img", gdalio.OpenOptions{}))
	defer s.Close()
	out := must(gdalio.Create("out.img", s, gdalio.CreateOptions{}))
	defer out.Close()
	if err := cmp.Or(s.Prepare(ctx, "", gdalio.Resources{}), out.Start(ctx, "test", "copy"), os.Rename("newer", "in.img")); err != nil {
		t.Fatal(err)
	}
	wantError(t, out.Finish(ctx, gdalio.Resources{}), "in.img changed while it was being read")
}
