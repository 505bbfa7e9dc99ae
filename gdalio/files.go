package gdalio

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"

	"hsiclean/internal/format/gdal"
)

// These helpers treat real files and GDAL's virtual ones alike. They never clean a path,
// because /vsizip//data/a.zip needs its double slash.

func isVirtual(name string) bool { return strings.HasPrefix(name, "/vsi") }

// sizeOf refuses pipes and devices, which cannot be read twice and may never end.
func sizeOf(name string) (size int64, isFolder bool, err error) {
	if isVirtual(name) {
		return gdal.Stat(name)
	}
	info, err := os.Stat(name)
	if err != nil {
		return 0, false, plain(err)
	}
	if !info.IsDir() && !info.Mode().IsRegular() {
		return 0, false, errors.New("it is not a regular file; save it as one first")
	}
	return info.Size(), info.IsDir(), nil
}

// plain drops the operation and path from an error, for callers that name the file themselves.
func plain(err error) error {
	if onPath, ok := errors.AsType[*fs.PathError](err); ok {
		return onPath.Err
	}
	return err
}

func namesIn(folder string) (names []string) {
	if isVirtual(folder) {
		return slices.Sorted(slices.Values(gdal.List(folder)))
	}
	entries, _ := os.ReadDir(folder + ".") // an unreadable folder holds nothing that we could open
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

type file interface {
	io.ReaderAt
	io.Closer
}

func openFile(name string) (file, error) {
	if isVirtual(name) {
		return gdal.OpenFile(name)
	}
	f, err := os.Open(name)
	if err != nil {
		return nil, fmt.Errorf("%w; check who may read it", plain(err))
	}
	return f, nil
}

// readStart returns up to `limit` bytes.
func readStart(name string, limit int64) ([]byte, error) {
	f, err := openFile(name)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	data, err := io.ReadAll(io.NewSectionReader(f, 0, limit))
	return data, plain(err)
}

// readSmall refuses a file over the limit before reading any of it.
func readSmall(name string, limit int64) ([]byte, error) {
	size, _, err := sizeOf(name)
	if err != nil {
		return nil, err
	}
	if size > limit {
		return nil, fmt.Errorf("it is over the limit of %d MiB for such a file; check that it is the right one", limit>>20)
	}
	return readStart(name, limit)
}

func extension(name string) string { return strings.ToLower(path.Ext(name)) }

func stem(name string) string { return strings.TrimSuffix(name, path.Ext(name)) }

// findName prefers the exact spelling, and otherwise ignores case, as Windows did when the files were made.
func findName(names []string, want string) (string, bool) {
	if slices.Contains(names, want) {
		return want, true
	}
	if i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, want) }); i >= 0 {
		return names[i], true
	}
	return "", false
}

// realFile returns the file on disk that holds a path: the archive, for a path inside one.
func realFile(name string) string {
	if !isVirtual(name) {
		return name
	}
	_, name, _ = strings.Cut(name[1:], "/")
	for name = realFile(strings.NewReplacer("{", "", "}", "").Replace(name)); name != path.Dir(name); name = path.Dir(name) {
		if info, err := os.Stat(name); err == nil && !info.IsDir() {
			return name
		}
	}
	return ""
}
