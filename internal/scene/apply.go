package scene

import (
	"context"
	"slices"

	"hsiclean/cube"
	"hsiclean/tiling"
)

// Apply denoises the used bands, and writes each of their pixels once. It uses the measurement up.
func (m *Measurement) Apply(ctx context.Context, out Writer) (Findings, error) {
	return m.ApplyWithLayers(ctx, out, Layers{})
}

// ApplyWithLayers is Apply, and also gives each sample of the used bands to the layers once.
func (m *Measurement) ApplyWithLayers(ctx context.Context, out Writer, layers Layers) (Findings, error) {
	var all Findings
	var done []int
	for i, g := range m.groups {
		m.groups[i] = group{} // the next group needs its memory
		solved, err := g.apply(ctx, out, layers, m.plan, func(tile int, share float64) {
			m.meter.advance(i*m.plan.Layout.Count()+tile, share)
		})
		if err != nil {
			return Findings{}, err
		}
		all = all.joined(done, g.findings(solved), g.scene.Used)
		done = append(done, g.scene.Used...)
	}
	return all, nil
}

// findings pools those of some tiles with what measuring found.
func (g group) findings(solved []solvedTile) Findings {
	found := pool(solved, g.scene.Bands, g.scene.Used)
	found.Notes = slices.Concat(found.Notes, g.notes, unrepairedNotes(solved))
	found.Cautions = g.warnings
	if g.desmiler.model != nil {
		found.Smile = new(g.desmiler.model.Size())
	}
	return found
}

func (g group) apply(ctx context.Context, out Writer, layers Layers, plan Plan, progress func(tile int, done float64)) ([]solvedTile, error) {
	s := g.scene
	solved := make([]solvedTile, plan.Layout.Count())
	flags := make([]cube.Flags, plan.Workers)
	solve := func(ctx context.Context, worker, index int, pixels *cube.Cube) error {
		advance := func(done float64) { progress(index, done) }
		defer advance(1)
		window := plan.Layout.Window(index)
		threads := plan.threadsFor(index)
		if pixels != g.held {
			if err := s.Read(ctx, window, s.Used, pixels, threads); err != nil {
				return err
			}
		}
		left := tileLayers{window: window, pixels: pixels, flags: &flags[worker]}
		err := withoutMargins(pixels, func(part *cube.Cube, at cube.Window) error {
			at.X += window.X
			at.Y += window.Y
			left.solved = at
			tile := Tile{Cube: part, Window: at, Worker: worker, Threads: threads, Progress: advance}
			if layers.Flags != nil || s.Defects != nil {
				tile.Flags = left.flags
				if err := s.readFlags(at, part, tile.Flags); err != nil {
					return err
				}
			}
			if layers.Uncertainty != nil {
				tile.Uncertainty = func(deviations *cube.Cube) { left.uncertainty = deviations }
			}
			check := startLossCheck(part)
			found, err := g.solver.Solve(ctx, tile)
			solved[index] = solvedTile{TileFindings: found, window: at, lostBands: check.lostBands(part)}
			return err
		})
		if err != nil {
			return err
		}
		core := plan.Layout.Core(index)
		if solved[index].unrepaired, err = s.countUnrepaired(pixels, window, core); err != nil {
			return err
		}
		return layers.write(ctx, left, core, s.Used, s.Known.Response, threads)
	}
	write := func(w cube.Window, pixels *cube.Cube) error {
		if g.desmiler.model != nil {
			g.desmiler.correct(w, pixels, plan.WorkerThreads)
		}
		return out.Write(ctx, w, s.Used, pixels, plan.WorkerThreads)
	}
	var err error
	if g.held == nil {
		err = plan.Layout.Run(ctx, tiling.Job{Bands: len(s.Used), Workers: plan.Workers, Solve: solve, Write: write})
	} else if err = solve(ctx, 0, 0, g.held); err == nil {
		err = write(plan.Layout.Window(0), g.held)
	}
	return solved, err
}

// readFlags starts the flags of a tile that lies at w with what the product says of its samples.
func (s Scene) readFlags(w cube.Window, tile *cube.Cube, flags *cube.Flags) error {
	flags.Reset(tile)
	if s.Defects == nil {
		return nil
	}
	return s.Defects.EachDefect(w, s.Used, func(band, row, column int) { flags.Line(band, row)[column] = cube.Defect })
}
