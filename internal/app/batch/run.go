package batch

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"hsiclean/internal/base/fault"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/base/publish"
)

const (
	// parentMemory is this process's part of the budget.
	parentMemory = 40 << 20
	// leastShare holds a child with a small scene.
	leastShare = 200 << 20
	// A scene of this many bytes keeps every core busy by itself.
	largeScene = 256 << 20

	retryPause = 200 * time.Millisecond
)

// Outcome is how one scene ended.
type Outcome struct {
	*Scene
	Status  string // done, skipped or failed
	Err     error
	Seconds float64
}

// Observer hears of a run, one call at a time.
type Observer struct {
	Scene    func(Outcome)
	Progress func(done float64)
}

type runner struct {
	*Plan
	Observer
	mutex sync.Mutex
	done  float64
}

// Run processes the plan's scenes. A failed scene is an Outcome; an error means that the run could not go on.
func (p *Plan) Run(ctx context.Context, o Observer) error {
	if err := p.Prepare(); err != nil {
		return err
	}
	r := &runner{Plan: p, Observer: o}
	var small, large []*Scene
	swept := map[string]bool{}
	for _, s := range p.Scenes {
		if folder := filepath.Dir(s.recordPath()); !swept[folder] {
			publish.Sweep(folder)
			swept[folder] = true
		}
		switch {
		case p.IsDone(s):
			r.report(Outcome{Scene: s, Status: StatusSkipped}, 0)
		case s.size() < largeScene:
			small = append(small, s)
		default:
			large = append(large, s)
		}
	}
	// Small scenes go side by side. What then needs more memory, or is in another run's hands, goes alone.
	threads := parallel.Threads(p.Options.Threads)
	large = append(r.runAll(ctx, small, min(threads, int((p.Options.Memory-parentMemory)/leastShare))), large...)
	for large = r.runAll(ctx, large, 1); len(large) > 0 && ctx.Err() == nil; large = r.runAll(ctx, large, 1) {
		time.Sleep(retryPause)
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return WriteIndex(ctx, p.Out)
}

// Prepare makes the output folder, and lists the scenes in it for hsiclean status.
func (p *Plan) Prepare() error {
	if err := os.MkdirAll(stateFolder(p.Out), 0o777); err != nil {
		return fault.Writing(p.Out, err)
	}
	publish.Sweep(p.Out)
	publish.Sweep(stateFolder(p.Out))
	return writeManifest(p.Out, p.all)
}

func (s *Scene) size() (bytes int64) {
	for _, part := range s.parts {
		if info, err := os.Stat(part); err == nil {
			bytes += info.Size()
		}
	}
	return bytes
}

// runAll returns the scenes to try again.
func (r *runner) runAll(ctx context.Context, scenes []*Scene, jobs int) (again []*Scene) {
	jobs = max(1, min(jobs, len(scenes)))
	threads := parallel.Threads(r.Options.Threads)
	var started atomic.Int64
	parallel.For(jobs, len(scenes), func(_, i int) {
		// The last scenes take over the cores that the others are about to leave.
		sharing := min(jobs, len(scenes)-int(started.Add(1))+1)
		s, counted := scenes[i], 0.0
		if ctx.Err() != nil {
			return
		}
		record, err := r.process(ctx, s, share{max(1, threads/sharing), max(1, (r.Options.Memory-parentMemory)/int64(jobs)), jobs == 1}, func(done float64) {
			r.mutex.Lock()
			defer r.mutex.Unlock()
			r.advance(max(0, done-counted))
			counted = max(counted, done)
		})
		switch {
		case err != nil && ctx.Err() != nil:
		case errors.Is(err, publish.ErrBusy), errors.Is(err, errNeedsMore) && jobs > 1:
			r.mutex.Lock()
			defer r.mutex.Unlock()
			again = append(again, s)
		case err != nil:
			r.report(Outcome{s, StatusFailed, err, record.Seconds}, counted)
		default:
			r.report(Outcome{s, record.Status, nil, record.Seconds}, counted)
		}
	})
	return again
}

func (r *runner) advance(scenes float64) {
	r.done += scenes
	r.Progress(min(1, r.done/float64(len(r.Scenes))))
}

func (r *runner) report(o Outcome, counted float64) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.Scene(o)
	r.advance(1 - counted)
}
