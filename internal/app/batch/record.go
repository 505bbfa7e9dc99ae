package batch

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"hsiclean"
)

const recordSuffix, recordVersion = ".hsiclean.json", 1

// The states of a scene. A record holds the first three.
const (
	StatusDone   = "done"
	StatusFailed = "failed"
	// StatusPublishing lasts a moment, unless the run is killed; then the scene is made again.
	StatusPublishing = "publishing"
	StatusSkipped    = "skipped"
	StatusLeft       = "left"
)

// Record is the JSON file beside each output.
type Record struct {
	// Version is that of this layout. Later ones only add fields.
	Version int    `json:"version"`
	Program string `json:"hsiclean"`
	Scene
	// These describe the last attempt.
	Status   string            `json:"status"`
	Error    string            `json:"error,omitempty"`
	Settings string            `json:"settings"`
	Started  time.Time         `json:"started"`
	Seconds  float64           `json:"seconds"`
	Summary  *hsiclean.Summary `json:"summary,omitempty"`
	Report   string            `json:"report,omitempty"`

	// Made describes the outputs that stand, which a failed attempt leaves as they were.
	Made *Made `json:"made,omitempty"`
	// Files are those that we wrote, and so may replace.
	Files []File `json:"files"`
}

// Made is what an output was made from.
type Made struct {
	Settings string `json:"settings"`
	// Inputs is a digest of the names, sizes and times of the scene's files, and of OtherInputs.
	Inputs string `json:"inputs"`
	// OtherInputs are files that the scene refers to, such as the sources of a VRT.
	OtherInputs []string `json:"other_inputs,omitempty"`
}

// File identifies an output's content.
type File struct {
	Name     string    `json:"name"`
	Size     int64     `json:"size"`
	Modified time.Time `json:"modified"`
	CRC32C   uint32    `json:"crc32c"`
}

// readRecord returns the zero Record where there is none, or where it fails.
func readRecord(name string) (r Record, err error) {
	data, err := os.ReadFile(name)
	if errors.Is(err, fs.ErrNotExist) {
		return r, nil
	}
	if err == nil {
		err = json.Unmarshal(data, &r)
	}
	switch {
	case err != nil || r.Version < 1:
		return Record{}, fmt.Errorf("%s is damaged, or is not a batch record; remove it and its output to make the scene again", name)
	case r.Version > recordVersion:
		return Record{}, fmt.Errorf("%s is from a newer hsiclean (%s); use that version", name, r.Program)
	}
	return r, nil
}

// write replaces the record in one step, by way of a folder that the caller has locked.
func (r *Record) write(name, workFolder string) error {
	data, err := json.MarshalIndent(r, "", " ")
	if err != nil {
		return err
	}
	draft := filepath.Join(workFolder, "record")
	file, err := os.Create(draft)
	if err != nil {
		return err
	}
	_, err = file.Write(append(data, '\n'))
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(draft, name)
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
	return File{filepath.Base(name), info.Size(), info.ModTime().UTC(), sum.Sum32()}, err
}

// owns reports a file that we wrote. One that was copied since has another time, and is known by its content.
func (r *Record) owns(name string) bool {
	info, err := os.Lstat(name)
	if err != nil || !info.Mode().IsRegular() {
		return false
	}
	return slices.ContainsFunc(r.Files, func(ours File) bool {
		if ours.Size != info.Size() || ours.Modified.Equal(info.ModTime()) {
			return ours.Size == info.Size()
		}
		now, err := identify(name)
		return err == nil && now.CRC32C == ours.CRC32C
	})
}

// fingerprint changes when any of the files does. It uses no folder names, so an archive may be moved.
func (c *Config) fingerprint(parts, others []string) string {
	names := slices.Clone(parts)
	for _, other := range others {
		names = append(names, filepath.Join(c.In, other))
	}
	digest := sha256.New()
	for _, name := range names {
		if info, err := os.Stat(name); err == nil {
			fmt.Fprintf(digest, "%q %d %d\n", filepath.Base(name), info.Size(), info.ModTime().UnixNano())
		}
	}
	return fmt.Sprintf("%x", digest.Sum(nil)[:16])
}
