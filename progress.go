package hsiclean

import "sync"

// Progress is how far a job has come.
type Progress struct {
	Stage string `json:"stage"`
	// Done is the share of the whole job, from 0 to 1. It never falls.
	Done float64 `json:"done"`
}

// The stages, in order.
const (
	StageReading   = "reading"
	StageDenoising = "denoising"
	StageWriting   = "writing"
)

// progress passes on the steps that are large enough to show.
type progress struct {
	report func(Progress)
	mutex  sync.Mutex
	last   Progress
}

// stage returns a callback for a part of the job that spans from..to of it.
func (p *progress) stage(name string, from, to float64) func(done float64) {
	return func(done float64) {
		p.mutex.Lock()
		defer p.mutex.Unlock()
		now := Progress{name, max(p.last.Done, min(to, from+done*(to-from)))}
		if p.report != nil && (now.Stage != p.last.Stage || now.Done >= p.last.Done+0.002 || (now.Done == 1 && p.last.Done < 1)) {
			p.last = now
			p.report(now)
		}
	}
}
