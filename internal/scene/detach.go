package scene

import (
	"context"

	"hsiclean/cube"
	"hsiclean/internal/base/snapshot"
)

// A Measurement holds its readers and defects, so each kind of those is listed here.
func init() {
	snapshot.Register(sparingReader{}, new(responseReader), inpaintingReader{}, fillingReader{}, flatteningReader{})
	snapshot.Register(new(Marks), DeadDetectors{}, defectLists{})
}

// Detacher is a Solver that reads the scene itself, or keeps working memory.
type Detacher interface {
	// Detach reads all that any tile may need, and lets go of the scene and of that memory.
	Detach(ctx context.Context, threads int) error
}

// Detach leaves only data that the package snapshot can copy, apart from the Reader that Measure was given.
// Use ApplyTile afterwards, not Apply.
func (m *Measurement) Detach(ctx context.Context) error {
	m.meter = nil
	for i := range m.groups {
		g := &m.groups[i]
		if solver, isAttached := g.solver.(Detacher); isAttached {
			if err := solver.Detach(ctx, m.plan.WorkerThreads); err != nil {
				return err
			}
		}
		if g.held != nil {
			g.scene.Reader, g.held = g.unheld, nil
		}
	}
	return nil
}

// Needs is the window that solving w reads from the Reader.
func (s Scene) Needs(w cube.Window) cube.Window {
	if s.Known.Broken == nil && s.Known.Response == nil {
		return w
	}
	left, top := max(0, w.X-InpaintingReach), max(0, w.Y-InpaintingReach)
	right, bottom := min(s.Columns, w.X+w.Width+InpaintingReach), min(s.Rows, w.Y+w.Height+InpaintingReach)
	return cube.Window{X: left, Y: top, Width: right - left, Height: bottom - top}
}

// Solved is what each group of bands found in one tile.
type Solved []solvedTile

// ApplyTile solves one tile of the plan, and writes all of it, unblended.
func (m *Measurement) ApplyTile(ctx context.Context, index, threads int, out Writer, layers Layers) (solved Solved, err error) {
	plan := m.plan
	plan.Layout = plan.Layout.Only(index)
	plan.Threads, plan.Workers, plan.WorkerThreads = threads, 1, threads
	for _, g := range m.groups {
		own, err := g.apply(ctx, out, layers, plan, func(int, float64) {})
		if err != nil {
			return nil, err
		}
		solved = append(solved, own...)
	}
	return solved, nil
}

// Pool gives what Apply finds in those tiles. With none, it has what measuring found.
func (m *Measurement) Pool(tiles []Solved) (all Findings) {
	var done []int
	for i, g := range m.groups {
		var own []solvedTile
		for _, tile := range tiles {
			own = append(own, tile[i])
		}
		all = all.joined(done, g.findings(own), g.scene.Used)
		done = append(done, g.scene.Used...)
	}
	return all
}
