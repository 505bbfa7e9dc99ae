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

// StageMeasuring is the one stage of Measure.
const StageMeasuring = "measuring"

// span is the part of the whole job that a stage covers.
type span struct {
	stage    string
	from, to float64
}

var (
	readingSpan   = span{StageReading, 0, 0.1}
	denoisingSpan = span{StageDenoising, 0.1, 0.9}
	copyingSpan   = span{StageWriting, 0.1, 0.9} // where there is nothing to denoise
	writingSpan   = span{StageWriting, 0.9, 1}
)

// smallestShownStep is a share of the whole job.
const smallestShownStep = 0.002

// progress passes on the steps that are large enough to show.
type progress struct {
	report func(Progress)
	mutex  sync.Mutex
	last   Progress
}

// within returns a callback for the share of a span that is done.
func (p *progress) within(s span) func(done float64) {
	return func(done float64) { p.advance(s.stage, min(s.to, s.from+done*(s.to-s.from))) }
}

func (p *progress) complete() { p.advance(StageWriting, 1) }

func (p *progress) advance(stage string, done float64) {
	if p.report == nil {
		return
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	now := Progress{Stage: stage, Done: max(p.last.Done, done)}
	justEnded := now.Done == 1 && p.last.Done < 1
	if now.Stage != p.last.Stage || now.Done >= p.last.Done+smallestShownStep || justEnded {
		p.last = now
		p.report(now)
	}
}
