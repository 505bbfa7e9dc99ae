package reader

import (
	"archive/tar"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"hsiclean/internal/format/matfile"
	"hsiclean/internal/raster/files"
)

// tarProduct stands for the one scene in a tar file. It is unpacked whole, because a compressed one
// can only be read from its start.
var tarProduct = product{
	recognise:  func(f candidate) bool { return slices.Contains(tarExtensions, f.extension) },
	open:       openTar,
	extensions: tarExtensions,
	isStray:    isStrayTar,
}

var tarExtensions = []string{".tar", ".tgz", files.TarGzip}

const gzipSignature = "\x1f\x8b"

func openTar(f candidate, o Options) (*Raster, error) {
	return withUnpacked(func(folder string) (*Raster, error) {
		if err := unpackTar(f, folder); err != nil {
			return nil, err
		}
		name, err := onlyScene(folder, archiveDepth)
		if errors.Is(err, ErrNoRaster) {
			return nil, err
		}
		if err != nil { // it names a member, which the user can reach only through the archive
			return nil, errors.New(strings.ReplaceAll(err.Error(), folder, "/vsitar/"+files.AsFolder(f.path)))
		}
		r, err := openAny(name, o)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", filepath.Base(name), err)
		}
		r.Files = slices.DeleteFunc(r.Files, func(file string) bool { return strings.Contains(file, folder) })
		r.Files = append(r.Files, f.path)
		return r, nil
	})
}

func unpackTar(f candidate, folder string) error {
	room := f.size * matfile.MaxExpansion
	return eachInTar(f, func(member *tar.Header, content io.Reader) error {
		room -= member.Size
		if room < 0 {
			return fmt.Errorf("it would expand over %d times, which is past the limit; check the file", matfile.MaxExpansion)
		}
		name := filepath.Join(folder, path.Clean("/"+filepath.ToSlash(member.Name))) // no name leads out of the folder
		if err := os.MkdirAll(filepath.Dir(name), 0o700); err != nil {
			return unpackError(err)
		}
		return save(name, content)
	})
}

// eachInTar visits the regular files, and reads on to the checksum.
func eachInTar(f candidate, visit func(member *tar.Header, content io.Reader) error) error {
	file, err := files.Open(f.path)
	if err != nil {
		return err
	}
	defer file.Close()
	var stream io.Reader = io.NewSectionReader(file, 0, f.size)
	if f.startsWith(gzipSignature) {
		stream, err = gzip.NewReader(stream)
		if err != nil {
			return damagedArchive(err)
		}
	}
	archive := tar.NewReader(stream)
	for {
		member, err := archive.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return damagedArchive(err)
		}
		if !member.FileInfo().Mode().IsRegular() || member.Typeflag == tar.TypeLink {
			continue
		}
		if err := visit(member, archive); err != nil {
			return err
		}
	}
	_, err = io.Copy(io.Discard, stream)
	if err != nil {
		return damagedArchive(err)
	}
	return nil
}

// isStrayTar reports a sound tar file with no raster in it.
func isStrayTar(name string) bool {
	f, err := inspect(name)
	if err != nil {
		return false
	}
	found := errors.New("found a scene")
	err = eachInTar(f, func(member *tar.Header, _ io.Reader) error {
		if mayBeScene(name, member.Name) {
			return found
		}
		return nil
	})
	return err == nil
}
