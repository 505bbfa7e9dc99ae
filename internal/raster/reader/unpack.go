package reader

import (
	"errors"
	"fmt"
	"io"
	"os"

	"hsiclean/internal/base/fault"
	"hsiclean/internal/base/tree"
	"hsiclean/internal/raster/files"
)

// withUnpacked gives `open` a temporary folder, which lasts as long as the raster that it returns.
func withUnpacked(open func(folder string) (*Raster, error)) (*Raster, error) {
	folder, err := os.MkdirTemp("", "hsiclean-")
	if err != nil {
		return nil, unpackError(err)
	}
	r, err := open(folder + "/")
	if err != nil {
		tree.Remove(folder)
		return nil, err
	}
	r.unpacked = append(r.unpacked, folder)
	return r, nil
}

func unpackError(err error) error {
	return fault.Writing("an unpacked copy in TMPDIR, "+os.TempDir(), err)
}

func saveCopy(name, member string) error {
	size, _, err := files.Stat(member)
	if err != nil {
		return err
	}
	packed, err := files.Open(member)
	if err != nil {
		return err
	}
	defer packed.Close()
	return save(name, io.NewSectionReader(packed, 0, size))
}

// save tells a full disk from a damaged archive.
func save(name string, content io.Reader) error {
	file, err := os.Create(name)
	if err != nil {
		return unpackError(err)
	}
	_, err = io.Copy(file, content)
	err = errors.Join(err, file.Close())
	_, isWriting := errors.AsType[*os.PathError](err)
	switch {
	case isWriting:
		return unpackError(err)
	case err != nil:
		return damagedArchive(err)
	}
	return nil
}

func damagedArchive(err error) error {
	return fmt.Errorf("it cannot be unpacked: %w; copy or download it again", err)
}
