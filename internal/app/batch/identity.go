package batch

import (
	"crypto/sha256"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"
)

// File identifies an output's content.
type File struct {
	Name     string    `json:"name"`
	Size     int64     `json:"size"`
	Modified time.Time `json:"modified"`
	CRC32C   uint32    `json:"crc32c"`
}

func identify(name string) (File, error) {
	file, err := os.Open(name)
	if err != nil {
		return File{}, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return File{}, err
	}
	sum := crc32.New(crc32.MakeTable(crc32.Castagnoli))
	_, err = io.Copy(sum, file)
	return File{Name: asInJSON(filepath.Base(name)), Size: info.Size(), Modified: info.ModTime().UTC(), CRC32C: sum.Sum32()}, err
}

// owns reports a file that we wrote. One that was copied since has another time, and is known by its content.
func (r *Record) owns(name string) bool {
	info, err := os.Lstat(name)
	if err != nil || !info.Mode().IsRegular() {
		return false
	}
	return slices.ContainsFunc(r.Files, func(ours File) bool {
		if ours.Size != info.Size() {
			return false
		}
		if ours.Modified.Equal(info.ModTime()) {
			return true
		}
		now, err := identify(name)
		return err == nil && now.CRC32C == ours.CRC32C
	})
}

// checkOwns refuses to replace a file that we did not write.
func (r *Record) checkOwns(files []string) error {
	for _, file := range files {
		if exists(file) && !r.owns(file) {
			return fmt.Errorf("%s exists, and a batch did not make it or it has been changed since; move it away, as a batch never replaces such a file", file)
		}
	}
	return nil
}

const fingerprintBytes = 16

// fingerprint changes when any of the files does. The others are relative to the input folder.
// It uses no folder names, so an archive may be moved.
func fingerprint(parts []string, in string, others []string) string {
	names := slices.Clone(parts)
	for _, other := range others {
		names = append(names, filepath.Join(in, other))
	}
	digest := sha256.New()
	for _, name := range names {
		info, err := os.Stat(name)
		if err == nil {
			fmt.Fprintf(digest, "%q %d %d\n", filepath.Base(name), info.Size(), info.ModTime().UnixNano())
		}
	}
	return fmt.Sprintf("%x", digest.Sum(nil)[:fingerprintBytes])
}
