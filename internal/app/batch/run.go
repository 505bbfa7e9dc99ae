package batch

import (
	"context"
	"errors"
	"os"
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
	// Warnings are those of a scene that is done.
	Warnings []string
}

// Observer hears of a run, one call at a time.
type Observer struct {
	Scene    func(Outcome)
	Progress func(done float64)
}

type runner struct {
	config   *Config
	observer Observer
	total    int // scenes

	mutex sync.Mutex
	done  float64 // scenes, with parts of those under way
}

// Run processes the plan's scenes. A failed scene is an Outcome; an error means that the run could not go on.
func (p *Plan) Run(ctx context.Context, o Observer) error {
	if err := p.Prepare(); err != nil {
		return err
	}
	sweep(p.Scenes)
	r := &runner{config: p.Config, observer: o, total: len(p.Scenes)}
	var small, large []*Scene
	for _, s := range p.Scenes {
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
	affordable := int((p.Options.Memory - parentMemory) / leastShare)
	jobs := min(parallel.Threads(p.Options.Threads), affordable)
	again := r.runAll(ctx, small, jobs)
	again = r.runAll(ctx, append(again, large...), 1)
	for len(again) > 0 && ctx.Err() == nil {
		time.Sleep(retryPause)
		again = r.runAll(ctx, again, 1)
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
	return writeManifest(p.Out, p.all)
}

// sweep clears what dead runs left of these scenes. The work of other shards is not ours to judge.
func sweep(scenes []*Scene) {
	for _, s := range scenes {
		for _, r := range s.results() {
			publish.Sweep(r.data, r.header)
		}
	}
}

// runAll returns the scenes to try again.
func (r *runner) runAll(ctx context.Context, scenes []*Scene, jobs int) (again []*Scene) {
	jobs = max(1, min(jobs, len(scenes)))
	threads := parallel.Threads(r.config.Options.Threads)
	memory := max(1, (r.config.Options.Memory-parentMemory)/int64(jobs))
	var started atomic.Int64
	parallel.For(jobs, len(scenes), func(_, i int) {
		if ctx.Err() != nil {
			return
		}
		// The last scenes take over the cores that the others are about to leave.
		waiting := len(scenes) - int(started.Add(1))
		sharing := min(jobs, waiting+1)
		retry := r.runOne(ctx, scenes[i], share{threads: max(1, threads/sharing), memory: memory, alone: jobs == 1})
		if retry {
			r.mutex.Lock()
			defer r.mutex.Unlock()
			again = append(again, scenes[i])
		}
	})
	return again
}

// runOne reports the scene's outcome, unless it was interrupted or is to be tried again.
func (r *runner) runOne(ctx context.Context, s *Scene, share share) (retry bool) {
	counted := 0.0
	record, err := process(ctx, r.config, s, share, func(done float64) {
		r.mutex.Lock()
		defer r.mutex.Unlock()
		r.advance(max(0, done-counted))
		counted = max(counted, done)
	})
	switch {
	case err != nil && ctx.Err() != nil:
	case errors.Is(err, publish.ErrBusy), errors.Is(err, errNeedsMore) && !share.alone:
		return true
	case err != nil:
		r.report(Outcome{Scene: s, Status: StatusFailed, Err: err, Seconds: record.Seconds}, counted)
	default:
		outcome := Outcome{Scene: s, Status: record.Status, Seconds: record.Seconds}
		if record.Summary != nil {
			outcome.Warnings = record.Summary.Warnings
		}
		r.report(outcome, counted)
	}
	return false
}

func (r *runner) advance(scenes float64) {
	r.done += scenes
	r.observer.Progress(min(1, r.done/float64(r.total)))
}

// report counts the part of the scene that its progress has not.
func (r *runner) report(o Outcome, counted float64) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.observer.Scene(o)
	r.advance(1 - counted)
}
