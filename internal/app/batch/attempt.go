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

	"hsiclean"
	"hsiclean/internal/base/fault"
	"hsiclean/internal/base/publish"
)

// share is what one child may use.
type share struct {
	threads int
	memory  int64
	// alone means the whole budget, so that nothing larger is left to try.
	alone bool
}

// attempt is one try at one scene, under the lock of its output.
type attempt struct {
	*Plan
	scene  *Scene
	drafts []*publish.Draft // one a product
	record Record
}

// process brings a scene up to date, and returns its record.
func (p *Plan) process(ctx context.Context, s *Scene, share share, progress func(float64)) (Record, error) {
	a := &attempt{Plan: p, scene: s}
	defer func() {
		for _, draft := range a.drafts {
			draft.Close()
		}
	}()
	if err := a.begin(); err != nil {
		return a.record, err
	}
	if p.isDone(s, a.record) { // another run was quicker
		return Record{Status: StatusSkipped}, nil
	}
	r := &a.record
	r.Version, r.Program, r.Scene, r.Settings, r.Started = recordVersion, hsiclean.Version, *s, p.settings(), time.Now().UTC()
	r.Status, r.Error, r.Summary = StatusDone, "", nil
	err := a.make(ctx, share, progress)
	if ctx.Err() != nil && err != nil || errors.Is(err, errNeedsMore) && !share.alone {
		return *r, err
	}
	if err != nil {
		r.Status, r.Error = StatusFailed, err.Error()
	}
	if saving := a.save(); err == nil {
		err = saving
	}
	return *r, err
}

func (a *attempt) begin() (err error) {
	if err := os.MkdirAll(filepath.Dir(a.scene.recordPath()), 0o777); err != nil {
		return fault.Writing(a.scene.products[0][0], err)
	}
	for _, files := range a.scene.products {
		draft, err := publish.Begin(files[0], strings.Join(files[1:], ""))
		if err != nil {
			return err
		}
		draft.Durable, a.drafts = true, append(a.drafts, draft)
	}
	if a.record, err = readRecord(a.scene.recordPath()); err == nil && a.needsOverwrite(a.scene, a.record) {
		return fmt.Errorf("another run has just made %s with other settings; add --overwrite to replace it", a.scene.Output)
	}
	return err
}

func (a *attempt) save() error {
	a.record.Seconds = time.Since(a.record.Started).Round(time.Millisecond).Seconds()
	if err := a.record.write(a.scene.recordPath(), a.drafts[0].Folder()); err != nil {
		return fault.Writing(a.scene.recordPath(), err)
	}
	return nil
}

func (a *attempt) checkOwnership() error {
	for _, file := range a.scene.files() {
		if _, err := os.Lstat(file); err == nil && !a.record.owns(file) {
			return fmt.Errorf("%s exists, and a batch did not make it or it has been changed since; move it away, as a batch never replaces such a file", file)
		}
	}
	return nil
}

// inWork is where the child writes one of the scene's files.
func (a *attempt) inWork(file string) string {
	return filepath.Join(a.drafts[0].Folder(), "child", filepath.Base(file))
}

func (a *attempt) make(ctx context.Context, share share, progress func(float64)) error {
	s, work := a.scene, filepath.Dir(a.inWork("file"))
	if err := a.checkOwnership(); err != nil {
		return err
	}
	if err := os.Mkdir(work, 0o777); err != nil {
		return fault.Writing(s.products[0][0], err)
	}
	before := a.fingerprint(s.parts, nil)
	summary, err := a.runChild(ctx, a.childArguments(share), progress)
	if err != nil && ctx.Err() == nil && !errors.Is(err, errNeedsMore) {
		return errors.New(strings.TrimPrefix(strings.ReplaceAll(err.Error(), work, filepath.Dir(s.recordPath())), filepath.Join(a.In, s.Input)+": "))
	} else if err != nil {
		return err
	}
	if a.fingerprint(s.parts, nil) != before {
		return errors.New("it changed while it was being read; run again")
	}
	made := &Made{Settings: a.settings()}
	root, _ := filepath.Abs(a.In)
	for _, name := range summary.Inputs {
		full, _ := filepath.Abs(name)
		if fromRoot, err := filepath.Rel(root, full); err == nil && !slices.Contains(s.parts, filepath.Join(a.In, fromRoot)) {
			made.OtherInputs = append(made.OtherInputs, fromRoot)
		}
	}
	made.Inputs, summary.Inputs, a.record.Summary = a.fingerprint(s.parts, made.OtherInputs), nil, summary
	return a.publish(made)
}

func (a *attempt) childArguments(share share) []string {
	s, o := a.scene, a.Options
	args := slices.Concat(a.Flags, s.flags, []string{fmt.Sprint("--threads=", share.threads), fmt.Sprint("--memory=", share.memory)})
	if !share.alone && o.Tile == 0 && o.Method != hsiclean.None {
		// On a share the tile must not shrink, or the output would depend on what else was running.
		args = append(args, fmt.Sprint("--tile=", hsiclean.DefaultTile))
	}
	if o.Residual != "" {
		args = append(args, "--residual="+a.inWork(s.products[1][0]))
	}
	if a.record.Report = ""; o.Report != "" {
		a.record.Report = filepath.Base(s.products[len(s.products)-1][0])
		args = append(args, "--report="+a.inWork(a.record.Report))
	}
	return append(args, "--", filepath.Join(a.In, s.Input), a.inWork(s.products[0][0]))
}

// publish records the new files beside the old, and only then moves them into place.
func (a *attempt) publish(made *Made) error {
	if err := a.checkOwnership(); err != nil {
		return err
	}
	var fresh []File
	for i, files := range a.scene.products {
		for k, file := range files {
			identity, err := identify(a.inWork(file))
			if err == nil {
				err = os.Rename(a.inWork(file), []string{a.drafts[i].Data(), a.drafts[i].Header()}[k])
			}
			if err != nil {
				return fault.Writing(file, err)
			}
			fresh = append(fresh, identity)
		}
	}
	r := &a.record
	old := r.Files
	r.Status, r.Files = StatusPublishing, slices.Concat(old, fresh)
	if err := a.save(); err != nil {
		return err
	}
	for i, files := range slices.Backward(a.scene.products) {
		var stale []string
		if _, err := os.Lstat(files[0]); err == nil {
			stale = []string{files[0] + ".aux.xml", files[0] + ".ovr"}
		}
		if err := a.drafts[i].Commit(stale...); err != nil {
			return err
		}
	}
	// A residual or report of earlier settings is still ours to replace.
	old = slices.DeleteFunc(old, func(f File) bool { return slices.ContainsFunc(fresh, func(g File) bool { return f.Name == g.Name }) })
	r.Status, r.Made, r.Files = StatusDone, made, slices.Concat(fresh, old)
	return nil
}
