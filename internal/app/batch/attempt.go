package batch

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/rogpeppe/go-internal/robustio"

	"hsiclean"
	"hsiclean/internal/base/fault"
	"hsiclean/internal/base/publish"
	"hsiclean/internal/raster/files"
	"hsiclean/internal/raster/writer"
)

// attempt is one try at one scene, under the lock of its output.
type attempt struct {
	config *Config
	scene  *Scene
	drafts []*publish.Draft // one a result
	record Record
}

// process brings a scene up to date, and returns its record.
func process(ctx context.Context, c *Config, s *Scene, share share, progress func(float64)) (Record, error) {
	a := &attempt{config: c, scene: s}
	defer a.close()
	if err := a.begin(); err != nil {
		return a.record, err
	}
	if c.isDone(s, a.record) { // another run was quicker
		return Record{Status: StatusSkipped}, nil
	}
	a.record.restart(s, c.settings())
	err := a.make(ctx, share, progress)
	interrupted := err != nil && ctx.Err() != nil
	mayFitAlone := errors.Is(err, errNeedsMore) && !share.alone
	if interrupted || mayFitAlone {
		return a.record, err
	}
	if err != nil {
		a.record.Status = StatusFailed
		a.record.Error = err.Error()
		_ = a.save() // the scene's own failure matters more
		return a.record, err
	}
	err = a.save()
	return a.record, err
}

// begin locks the outputs, and reads the record under the lock.
func (a *attempt) begin() (err error) {
	s := a.scene
	if err := os.MkdirAll(filepath.Dir(s.recordPath()), 0o777); err != nil {
		return fault.Writing(s.denoised.data, err)
	}
	for _, r := range s.results() {
		draft, err := publish.Begin(r.data, r.header)
		if err != nil {
			return err
		}
		draft.Durable = true
		a.drafts = append(a.drafts, draft)
	}
	a.record, err = readRecord(s.recordPath())
	if err != nil {
		return err
	}
	if a.config.needsOverwrite(s, a.record) {
		return fmt.Errorf("another run has just made %s with other settings; add --overwrite to replace it", s.Output)
	}
	return nil
}

func (a *attempt) close() {
	for _, draft := range a.drafts {
		draft.Close()
	}
}

func (a *attempt) save() error {
	a.record.Seconds = time.Since(a.record.Started).Round(time.Millisecond).Seconds()
	if err := a.record.write(a.scene.recordPath(), a.drafts[0].Folder()); err != nil {
		return fault.Writing(a.scene.recordPath(), err)
	}
	return nil
}

// childFolder is where the child writes the scene's files, under their own names.
func (a *attempt) childFolder() string { return filepath.Join(a.drafts[0].Folder(), "child") }

func movedTo(folder, file string) string { return filepath.Join(folder, filepath.Base(file)) }

func (a *attempt) make(ctx context.Context, share share, progress func(float64)) error {
	s := a.scene
	in := a.config.In
	if err := a.record.checkOwns(s.files()); err != nil {
		return err
	}
	if err := os.Mkdir(a.childFolder(), 0o777); err != nil {
		return fault.Writing(s.denoised.data, err)
	}
	a.record.Report = s.reportName()
	before := fingerprint(s.parts, in, nil)
	summary, err := a.solve(ctx, share, progress)
	if err != nil {
		return err
	}
	after := fingerprint(s.parts, in, nil)
	if after != before {
		return errors.New("it changed while it was being read; run again")
	}
	others := otherInputs(summary.Inputs, s.parts, in)
	made := &Made{Settings: a.config.settings(), Inputs: fingerprint(s.parts, in, others), OtherInputs: others}
	summary.Inputs = nil
	a.record.Summary = summary
	return a.publish(made)
}

// solve runs the child. A failure names the real outputs, and leaves it to the caller to name the scene.
func (a *attempt) solve(ctx context.Context, share share, progress func(float64)) (*hsiclean.Summary, error) {
	args := childArguments(a.config, a.scene, share, a.childFolder())
	summary, err := runChild(ctx, a.config.Program, args, a.drafts[0].Folder(), progress)
	if err == nil || ctx.Err() != nil || errors.Is(err, errNeedsMore) {
		return summary, err
	}
	message := strings.ReplaceAll(err.Error(), a.childFolder(), filepath.Dir(a.scene.recordPath()))
	message = strings.TrimPrefix(message, filepath.Join(a.config.In, a.scene.Input)+": ")
	return nil, errors.New(message)
}

// otherInputs returns the files that were read besides the scene's parts, relative to the input folder.
func otherInputs(read, parts []string, in string) (others []string) {
	root, _ := filepath.Abs(in)
	for _, name := range read {
		full, _ := filepath.Abs(name)
		fromRoot, err := filepath.Rel(root, full)
		isPart := func(part string) bool { return asInJSON(part) == asInJSON(filepath.Join(in, fromRoot)) }
		if err == nil && !slices.ContainsFunc(parts, isPart) {
			others = append(others, filepath.ToSlash(fromRoot))
		}
	}
	return others
}

// publish records the new files beside the old, and only then moves them into place.
func (a *attempt) publish(made *Made) error {
	r := &a.record
	if err := r.checkOwns(a.scene.files()); err != nil {
		return err
	}
	fresh, err := a.fillDrafts()
	if err != nil {
		return err
	}
	sidecars, err := a.adoptSidecars()
	if err != nil {
		return err
	}
	fresh = append(fresh, sidecars...)
	for _, sidecar := range a.drafts[0].Sidecars {
		made.Sidecars = append(made.Sidecars, strings.TrimPrefix(sidecar.Name, files.Stem(a.scene.denoised.data)))
	}
	old := r.Files
	r.Status = StatusPublishing
	r.Files = slices.Concat(old, fresh)
	if err := a.save(); err != nil {
		return err
	}
	for i, result := range slices.Backward(a.scene.results()) {
		var stale []string
		if exists(result.data) { // beside no output of ours, a sidecar is someone else's
			stale = writer.StaleSidecars(result.data)
		}
		if err := a.drafts[i].Commit(stale...); err != nil {
			return err
		}
	}
	// Another output of earlier settings is still ours to replace.
	isReplaced := func(f File) bool { return slices.ContainsFunc(fresh, func(g File) bool { return f.Name == g.Name }) }
	old = slices.DeleteFunc(old, isReplaced)
	r.Status = StatusDone
	r.Made = made
	r.Files = slices.Concat(fresh, old)
	return nil
}

// fillDrafts moves the child's files into the drafts, and identifies them.
func (a *attempt) fillDrafts() (fresh []File, err error) {
	take := func(file, inDraft string) error {
		written := movedTo(a.childFolder(), file)
		identity, err := identify(written)
		if err != nil {
			return fault.Writing(file, err)
		}
		if err := robustio.Rename(written, inDraft); err != nil {
			return fault.Writing(file, err)
		}
		fresh = append(fresh, identity)
		return nil
	}
	for i, r := range a.scene.results() {
		if err := take(r.data, a.drafts[i].Data()); err != nil {
			return nil, err
		}
		if r.header == "" {
			continue
		}
		if err := take(r.header, a.drafts[i].Header()); err != nil {
			return nil, err
		}
	}
	return fresh, nil
}

// adoptSidecars has the drafts publish what the child wrote beside its rasters, and identifies those files.
func (a *attempt) adoptSidecars() (fresh []File, err error) {
	for i, r := range a.scene.results() {
		if filepath.Base(r.data) == a.scene.reportName() {
			continue
		}
		a.drafts[i].Sidecars = writer.SidecarsOf(movedTo(a.childFolder(), r.data), r.data)
		for _, sidecar := range a.drafts[i].Sidecars {
			goesWithOurs := exists(r.data) && slices.Contains(writer.StaleSidecars(r.data), sidecar.Name)
			if !goesWithOurs {
				if err := a.record.checkOwns([]string{sidecar.Name}); err != nil {
					return nil, err
				}
			}
			identity, err := identify(sidecar.Written)
			if err != nil {
				return nil, fault.Writing(sidecar.Name, err)
			}
			fresh = append(fresh, identity)
		}
	}
	return fresh, nil
}
