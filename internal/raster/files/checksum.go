package files

import (
	"archive/zip"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path"
	"slices"
	"strings"

	"hsiclean/internal/base/parallel"
)

// VerifyArchives checks the sums of the archives on disk that hold any of the paths. GDAL reads
// without them. The notes name what could not be checked.
func VerifyArchives(ctx context.Context, paths []string, threads int) (notes []string, err error) {
	inside := map[string][]string{}
	for _, name := range paths {
		archive := OnDisk(name)
		if archive != "" && archive != name {
			inside[archive] = append(inside[archive], name)
		}
	}
	for _, archive := range slices.Sorted(maps.Keys(inside)) {
		err := verify(ctx, archive, inside[archive], threads)
		switch {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case errors.Is(err, zip.ErrAlgorithm):
			notes = append(notes, fmt.Sprintf("the checksums of %s were not checked, because its compression is an unusual one", archive))
		case err != nil:
			return nil, fmt.Errorf("%s is damaged: %w; copy or download it again", archive, err)
		}
	}
	return notes, nil
}

func verify(ctx context.Context, archive string, paths []string, threads int) error {
	start, err := ReadStart(archive, int64(len(gzipSignature)))
	switch {
	case err != nil:
		return err
	case string(start) == gzipSignature && strings.Contains(paths[0], "/vsi"):
		return verifyGzip(ctx, archive)
	case string(start) == zipSignature && strings.Contains(paths[0], "/vsizip/"):
		return verifyZip(ctx, archive, paths, threads)
	}
	return nil
}

const (
	gzipSignature = "\x1f\x8b"
	zipSignature  = "PK"
)

func verifyGzip(ctx context.Context, name string) error {
	file, err := os.Open(name)
	if err != nil {
		return err
	}
	defer file.Close()
	stream, err := gzip.NewReader(file)
	if err != nil {
		return err
	}
	return readToEnd(ctx, stream)
}

// verifyZip reads only the members that the paths lead through.
func verifyZip(ctx context.Context, name string, paths []string, threads int) error {
	archive, err := zip.OpenReader(name)
	if err != nil {
		return err
	}
	defer archive.Close()
	return parallel.Try(threads, len(archive.File), func(_, i int) error {
		member := archive.File[i]
		base := path.Base(strings.ReplaceAll(member.Name, `\`, "/"))
		isUsed := slices.ContainsFunc(paths, func(used string) bool { return strings.Contains(used, "/"+base) })
		if !isUsed && !member.NonUTF8 { // GDAL spells such names its own way
			return nil
		}
		stream, err := member.Open()
		if err == nil {
			defer stream.Close()
			err = readToEnd(ctx, stream)
		}
		if err != nil {
			return fmt.Errorf("%q: %w", base, err)
		}
		return nil
	})
}

func readToEnd(ctx context.Context, stream io.Reader) error {
	const betweenLooks = 16 << 20
	for ctx.Err() == nil {
		_, err := io.CopyN(io.Discard, stream, betweenLooks)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
	}
	return ctx.Err()
}
