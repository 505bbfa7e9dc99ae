package scene

import (
	"context"

	"hsiclean/cube"
	"hsiclean/tiling"
)

// runTogether is Run for bands that are co-registered.
func runTogether(ctx context.Context, s Scene, out Writer, method Method, plan Plan, progress func(done float64)) (Findings, error) {
	solved := make([]solvedTile, plan.Layout.Count())
	meter := &meter{report: progress, shares: make([]float64, len(solved))}
	solver, err := method.Measure(ctx, meter.watch(s), plan)
	if err != nil {
		return Findings{}, err
	}
	solve := func(ctx context.Context, worker, index int, pixels *cube.Cube) error {
		advance := func(done float64) { meter.advance(index, done) }
		defer advance(1)
		window := plan.Layout.Window(index)
		threads := plan.threadsFor(index)
		if err := s.Read(ctx, window, s.Used, pixels, threads); err != nil {
			return err
		}
		return withoutMargins(pixels, func(part *cube.Cube, at cube.Window) error {
			at.X += window.X
			at.Y += window.Y
			check := startLossCheck(part)
			found, err := solver.Solve(ctx, Tile{Cube: part, Window: at, Worker: worker, Threads: threads, Progress: advance})
			solved[index] = solvedTile{TileFindings: found, window: at, lostBands: check.lostBands(part)}
			return err
		})
	}
	write := func(w cube.Window, pixels *cube.Cube) error {
		return out.Write(ctx, w, s.Used, pixels, plan.WorkerThreads)
	}
	err = plan.Layout.Run(ctx, tiling.Job{Bands: len(s.Used), Workers: plan.Workers, Solve: solve, Write: write})
	if err != nil {
		return Findings{}, err
	}
	return pool(solved, s.Bands, s.Used), nil
}
