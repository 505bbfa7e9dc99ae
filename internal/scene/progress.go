package scene

import (
	"context"
	"sync"

	"hsiclean/cube"
)

// measuringShare is the most of a run's progress that goes to measuring the scene.
const measuringShare = 0.4

// meter adds up the progress of measuring, and then of tiles that are solved at the same time.
type meter struct {
	report func(done float64)
	mutex  sync.Mutex
	// measured is the progress before the first tile. It stops growing once `solving` is set.
	measured, scenesRead float64
	solving              bool
	shares               []float64
	total                float64
}

// read counts a share of the scene that was read. How often a method goes through it is not known, so each time counts for less.
func (m *meter) read(share float64) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if m.solving {
		return
	}
	m.scenesRead += share
	m.measured = measuringShare * m.scenesRead / (1 + m.scenesRead)
	m.report(m.measured)
}

func (m *meter) advance(tile int, done float64) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.solving = true
	m.total = m.total + done - m.shares[tile]
	m.shares[tile] = done
	left := 1 - m.total/float64(len(m.shares))
	m.report(1 - (1-m.measured)*left)
}

// watch returns the scene with its reads counted.
func (m *meter) watch(s Scene) Scene {
	s.Reader = watchedReader{s.Reader, m, float64(s.Pixels()) * float64(len(s.Used))}
	return s
}

type watchedReader struct {
	Reader
	meter        *meter
	sceneSamples float64
}

func (r watchedReader) Read(ctx context.Context, w cube.Window, bands []int, into *cube.Cube, threads int) error {
	defer r.meter.read(float64(w.Width*w.Height*len(bands)) / r.sceneSamples)
	return r.Reader.Read(ctx, w, bands, into, threads)
}
