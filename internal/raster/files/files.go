// Package files treats real files and GDAL's virtual ones alike.
//
// It never cleans a path, because /vsizip//data/a.zip needs its double slash. So a folder's name ends
// in a slash, or is empty for the current one, and a file's path is folder + name.
package files

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/dustin/go-humanize"

	"hsiclean/internal/format/gdal"
)

// Stat refuses pipes and devices, which cannot be read twice and may never end.
func Stat(name string) (size int64, isFolder bool, err error) {
	if IsVirtual(name) {
		return gdal.Stat(name)
	}
	info, err := os.Stat(name)
	if err != nil {
		return 0, false, WithoutPath(err)
	}
	if !info.IsDir() && !info.Mode().IsRegular() {
		return 0, false, errors.New("it is not a regular file; save it as one first")
	}
	return info.Size(), info.IsDir(), nil
}

// IsFolder is false for what cannot be looked at.
func IsFolder(name string) bool {
	_, isFolder, _ := Stat(name)
	return isFolder
}

// WithoutPath drops the operation and path from an error, for callers that name the file themselves.
func WithoutPath(err error) error {
	if onPath, ok := errors.AsType[*fs.PathError](err); ok {
		return onPath.Err
	}
	return err
}

// List returns the names in a folder, sorted.
func List(folder string) (names []string) {
	if IsVirtual(folder) {
		return slices.Sorted(slices.Values(gdal.List(folder)))
	}
	entries, _ := os.ReadDir(folder + ".") // an unreadable folder holds nothing that we could open
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

// File is open for reading.
type File interface {
	io.ReaderAt
	io.Closer
}

// Open opens a file read-only.
func Open(name string) (File, error) {
	if IsVirtual(name) {
		return gdal.OpenFile(name)
	}
	f, err := os.Open(name)
	if err != nil {
		return nil, fmt.Errorf("%w; check who may read it", WithoutPath(err))
	}
	return f, nil
}

// ReadStart returns up to `limit` bytes.
func ReadStart(name string, limit int64) ([]byte, error) {
	f, err := Open(name)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	data, err := io.ReadAll(io.NewSectionReader(f, 0, limit))
	return data, WithoutPath(err)
}

// ReadSmall refuses a file over the limit before reading any of it.
func ReadSmall(name string, limit int64) ([]byte, error) {
	size, _, err := Stat(name)
	if err != nil {
		return nil, err
	}
	if size > limit {
		return nil, fmt.Errorf("it is over the limit of %d MiB for such a file; check that it is the right one", limit/humanize.MiByte)
	}
	return ReadStart(name, limit)
}
