package batch

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/rogpeppe/go-internal/robustio"

	"hsiclean"
)

const (
	recordSuffix  = ".hsiclean.json"
	recordVersion = 1
)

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
	// Sidecars are the files that hold some of the output's metadata, each as what follows its stem.
	Sidecars []string `json:"sidecars,omitempty"`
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
	r.restoreNames()
	return r, nil
}

// restart describes a new attempt, as if it will succeed. What earlier ones made stays.
func (r *Record) restart(s *Scene, settings string) {
	r.Version = recordVersion
	r.Program = hsiclean.Version
	r.Scene = *s
	r.Status = StatusDone
	r.Error = ""
	r.Settings = settings
	r.Started = time.Now().UTC()
	r.Summary = nil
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
	err = errors.Join(err, file.Sync())
	err = errors.Join(err, file.Close())
	if err != nil {
		return err
	}
	return robustio.Rename(draft, name)
}
