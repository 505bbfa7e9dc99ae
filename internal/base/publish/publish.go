// Package publish makes an output appear under its name only when it is complete.
//
// Work happens in a hidden folder beside the output, named after it and locked. The kernel drops the
// lock however the process ends, so the next run can tell a dead run's leftovers from a live run.
//
// Files get their names through robustio, which on Windows waits for a virus scanner or a reader to let go.
package publish

import (
	"cmp"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/rogpeppe/go-internal/robustio"

	"hsiclean/internal/base/fault"
	"hsiclean/internal/base/tree"
)

const (
	suffix = ".hsiclean-tmp"
	// longestKeptName leaves room for the suffix in a file name.
	longestKeptName = 200
	// The files in a work folder. Its `names` says where data and header belong.
	dataName, headerName, oldHeaderName, namesName = "data", "header", "old-header", "names"
)

// Draft is an output in the making: a data file, and for ENVI a header.
type Draft struct {
	// Durable makes Commit wait until the disk has the data, which guards against a power cut too.
	Durable bool
	// Sidecars are published just before the data.
	Sidecars []Sidecar

	data, header string
	folder       string
	lock         *Lock
}

// Sidecar is a file that goes with the data: where it was written, and the name that it is to have.
type Sidecar struct{ Written, Name string }

// Begin claims an output. Header is empty for a format that has none.
func Begin(data, header string) (*Draft, error) {
	for _, name := range []string{data, header} {
		_, err := os.Lstat(name)
		if fault.IsBadName(err) {
			return nil, fault.Writing(name, err)
		}
	}
	d := &Draft{data: data, header: header, folder: workFolder(data, header)}
	var err error
	if d.lock, err = claim(d.folder); errors.Is(err, ErrBusy) {
		return nil, fmt.Errorf("%s: %w; wait for it, or choose another name", data, err)
	} else if err != nil {
		return nil, fault.Writing(data, err)
	}
	return d, nil
}

func workFolder(data, header string) string {
	// Two data files can share a header, so that is the name to lock.
	name := filepath.Base(cmp.Or(header, data))
	if len(name) > longestKeptName {
		name = fmt.Sprintf("%x", sha256.Sum256([]byte(name)))
	}
	return filepath.Join(filepath.Dir(data), "."+name+suffix)
}

// claim locks a work folder and empties it, first settling whatever a dead run left half done.
func claim(folder string) (*Lock, error) {
	for {
		if err := os.Mkdir(folder, 0o777); err != nil && !errors.Is(err, fs.ErrExist) {
			return nil, err
		}
		lock, err := TryLock(filepath.Join(folder, lockName))
		if _, gone := os.Lstat(folder); errors.Is(err, fs.ErrNotExist) && gone != nil {
			continue // its owner has just removed the folder
		}
		if err == nil {
			settle(folder)
		}
		return lock, err
	}
}

const lockName = "lock"

// settle gives a published data file its own header back, and then empties the folder.
func settle(folder string) {
	in := func(name string) string { return filepath.Join(folder, name) }
	if name, err := os.ReadFile(in(namesName)); err == nil && len(name) > 0 {
		header, belongs := filepath.Join(filepath.Dir(folder), filepath.Base(string(name))), headerName
		if _, err := os.Stat(in(dataName)); err == nil {
			belongs = oldHeaderName // the new data never left
		}
		if _, err := os.Lstat(header); err != nil {
			_ = os.Rename(in(belongs), header) // there may be no old header
		}
		_ = os.Remove(in(namesName))
	}
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		if entry.Name() != lockName {
			tree.Remove(in(entry.Name()))
		}
	}
}

// Sweep clears what a dead run left of one output. Only the run that answers for that output may ask:
// where locks are missing or local to a node, live work looks dead.
func Sweep(data, header string) {
	d := Draft{folder: workFolder(data, header)}
	_, err := os.Lstat(d.folder)
	if err == nil {
		d.lock, _ = claim(d.folder) // what cannot be claimed is not ours to clear
		d.Close()
	}
}

// Folder may hold scratch files until Close.
func (d *Draft) Folder() string { return d.folder }

// Data is where to write the data file.
func (d *Draft) Data() string { return filepath.Join(d.folder, dataName) }

// Header is where to write the header.
func (d *Draft) Header() string { return filepath.Join(d.folder, headerName) }

// Commit publishes the files, and removes the stale sidecars of the output that they replace.
// The old header steps aside first, so at no moment does a header stand beside the wrong data.
func (d *Draft) Commit(stale ...string) error {
	steps := []func() error{func() error { return d.flush(d.Data()) }}
	if d.header != "" {
		steps = append(steps,
			func() error { return d.flush(d.Header()) },
			func() error {
				return os.WriteFile(filepath.Join(d.folder, namesName), []byte(filepath.Base(d.header)), 0o666)
			},
			func() error { return unlessAbsent(os.Rename(d.header, filepath.Join(d.folder, oldHeaderName))) })
	}
	for _, path := range stale {
		steps = append(steps, func() error { return unlessAbsent(os.Remove(path)) })
	}
	for _, sidecar := range d.Sidecars {
		steps = append(steps,
			func() error { return d.flush(sidecar.Written) },
			func() error { return robustio.Rename(sidecar.Written, sidecar.Name) })
	}
	steps = append(steps, func() error { return robustio.Rename(d.Data(), d.data) })
	if d.header != "" {
		steps = append(steps, func() error { return robustio.Rename(d.Header(), d.header) })
	}
	for i, step := range steps {
		beforeStep(i)
		if err := step(); err != nil {
			return fault.Writing(d.data, err)
		}
	}
	return nil
}

// beforeStep lets tests stop a commit at any point.
var beforeStep = func(int) {}

// unlessAbsent knows that no file has a name that the system refuses.
func unlessAbsent(err error) error {
	if errors.Is(err, fs.ErrNotExist) || fault.IsBadName(err) {
		return nil
	}
	return err
}

func (d *Draft) flush(path string) error {
	if !d.Durable {
		return nil
	}
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}

// Close removes the work folder. Before Commit, that abandons the output.
func (d *Draft) Close() {
	if d == nil || d.lock == nil {
		return
	}
	settle(d.folder)
	d.lock.Release()
	d.lock = nil
	_ = os.Remove(d.folder) // another run may have moved in already
}

// File publishes a small file in one step.
func File(path string, content []byte) error {
	d, err := Begin(path, "")
	if err != nil {
		return err
	}
	defer d.Close()
	return d.CommitBytes(content)
}

// Shared publishes a small file that several runs may write at once, by way of a file in `scratch`
// that is this run's alone. It needs no lock, and the last run wins.
func Shared(path, scratch string, content []byte) error {
	draft := filepath.Join(scratch, rand.Text())
	err := os.WriteFile(draft, content, 0o666)
	if err == nil {
		err = robustio.Rename(draft, path)
	}
	if err != nil {
		_ = os.Remove(draft) // it may never have been made
		return fault.Writing(path, err)
	}
	return nil
}

// CommitBytes writes the data file and commits it.
func (d *Draft) CommitBytes(content []byte) error {
	if err := os.WriteFile(d.Data(), content, 0o666); err != nil {
		return fault.Writing(d.data, err)
	}
	return d.Commit()
}

// CheckTarget refuses a name that is one of the inputs, a folder, or taken without leave to overwrite.
func CheckTarget(path string, inputs []string, overwrite bool) error {
	if _, err := os.Lstat(path); err != nil {
		return nil //nolint:nilerr // nothing is there
	}
	if err := CheckNotInput(path, inputs); err != nil {
		return err
	}
	if target, err := os.Stat(path); err == nil && !target.Mode().IsRegular() {
		return fmt.Errorf("%s is not a regular file; give the name of a file to write", path)
	}
	if !overwrite {
		return fmt.Errorf("%s already exists; add --overwrite to replace it", path)
	}
	return nil
}

// CheckNotInput refuses a name that is one of the inputs, however it is spelled.
func CheckNotInput(path string, inputs []string) error {
	target, err := os.Stat(path)
	if err != nil {
		return nil //nolint:nilerr // nothing is there
	}
	for _, input := range inputs {
		if info, err := os.Stat(input); err == nil && os.SameFile(target, info) {
			return fmt.Errorf("%s is part of the input, which is never written; choose another name", path)
		}
	}
	return nil
}
