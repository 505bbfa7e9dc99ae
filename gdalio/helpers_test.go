package gdalio_test

import (
	"cmp"
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"hsiclean/cube"
	"hsiclean/gdalio"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// inFolder moves to a new folder that holds the given files.
func inFolder(t *testing.T, files map[string]string) {
	t.Chdir(t.TempDir())
	for name, content := range files {
		if err := cmp.Or(os.MkdirAll(filepath.Dir(name), 0o777), os.WriteFile(name, []byte(content), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
}

// seen is all that a caller can learn of a raster.
type seen struct {
	Samples   *cube.Cube
	Bands     []gdalio.Band
	Skips     []gdalio.Skip
	CRS, Type string
	Transform []float64
	Keys      map[string]string
	Notes     string
}

func load(name string, o gdalio.OpenOptions) (v seen, err error) {
	s, err := gdalio.Open(name, o)
	if err != nil {
		return v, err
	}
	defer s.Close()
	if err := s.Prepare(context.Background(), "", gdalio.Resources{}); err != nil {
		return v, err
	}
	v = seen{Samples: cube.New(s.Size()), Bands: s.Bands(), Skips: s.Skips(), Type: s.Type(), Keys: s.Keys(), Notes: strings.Join(s.Notes(), "\n")}
	_, v.CRS = s.CRS()
	v.Transform, _, _ = s.Placement()
	return v, s.Read(context.Background(), cube.Window{Width: v.Samples.Columns, Height: v.Samples.Rows}, allBands(s), v.Samples, 2)
}

func allBands(s *gdalio.Source) (bands []int) {
	for band := range s.Bands() {
		bands = append(bands, band)
	}
	return bands
}

func convert(from, to string, in gdalio.OpenOptions, o gdalio.CreateOptions) error {
	_, err := convertWithNotes(from, to, in, o)
	return err
}

func convertWithNotes(from, to string, in gdalio.OpenOptions, o gdalio.CreateOptions) (notes string, err error) {
	ctx := context.Background()
	s, err := gdalio.Open(from, in)
	if err != nil {
		return "", err
	}
	defer s.Close()
	out, err := gdalio.Create(to, s, o)
	if err != nil {
		return "", err
	}
	defer out.Close()
	err = cmp.Or(s.Prepare(ctx, out.Folder(), gdalio.Resources{}), out.Start(ctx, "test", "copy"),
		out.Copy(ctx, allBands(s), gdalio.Resources{}), out.Finish(ctx, gdalio.Resources{}))
	if err == nil {
		err = out.Commit()
	}
	return strings.Join(s.Notes(), "\n"), err
}

func wantError(t *testing.T, err error, words ...string) {
	t.Helper()
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) {
			t.Errorf("want an error with %q; got %v", word, err)
		}
	}
}
