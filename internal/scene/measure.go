package scene

import (
	"context"
	"slices"

	"hsiclean/cube"
)

// Measurement is what a method has learnt of a scene, before it changes any sample.
type Measurement struct {
	groups []group
	plan   Plan
	meter  *meter
}

// group is some bands that are co-registered, and their solver.
type group struct {
	scene           Scene
	solver          Solver
	notes, warnings []string
	// desmiler has no model unless the smile is removed.
	desmiler desmiler
	// held has the samples of a scene that is one tile, and is otherwise nil.
	held *cube.Cube
	// unheld is the Reader that those came from.
	unheld Reader
}

// Measure lets a method learn from the used bands of s, of which there must be some.
// Progress receives the share that is done of this and of Apply together, one call at a time.
func Measure(ctx context.Context, s Scene, method Method, plan Plan, progress func(done float64)) (*Measurement, error) {
	groups := s.RegisteredGroups()
	m := &Measurement{plan: plan, meter: &meter{report: progress, shares: make([]float64, len(groups)*plan.Layout.Count())}}
	for _, bands := range groups {
		part := s
		part.Used = bands
		g, err := measureGroup(ctx, part, method, plan, m.meter)
		if err != nil {
			return nil, err
		}
		m.groups = append(m.groups, g)
	}
	return m, nil
}

func measureGroup(ctx context.Context, s Scene, method Method, plan Plan, meter *meter) (g group, err error) {
	s, fit, err := s.WithKnown(ctx, plan.Threads)
	if err != nil {
		return g, err
	}
	g.warnings = fit.Warnings
	g.scene, g.notes, err = s.withDefectsFilled(ctx, plan.Threads)
	if err != nil {
		return g, err
	}
	if err := g.startDesmiling(ctx, fit.Calibration, plan.Threads); err != nil {
		return g, err
	}
	if plan.Layout.Count() == 1 {
		reader, err := g.scene.hold(ctx, plan.WorkerThreads)
		if err != nil {
			return g, err
		}
		g.unheld, g.scene.Reader, g.held = g.scene.Reader, reader, reader.samples
	}
	g.solver, err = method.Measure(ctx, meter.watch(g.scene), plan)
	return g, err
}

// RegisteredGroups splits the used bands by detector. A model of them all would smear one image into the other.
func (s Scene) RegisteredGroups() (groups [][]int) {
	if s.Detectors == nil {
		return [][]int{s.Used}
	}
	for _, band := range s.Used {
		own := slices.IndexFunc(groups, func(group []int) bool { return s.Detectors[group[0]] == s.Detectors[band] })
		if own < 0 {
			groups = append(groups, []int{band})
		} else {
			groups[own] = append(groups[own], band)
		}
	}
	return groups
}
