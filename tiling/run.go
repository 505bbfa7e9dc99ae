package tiling

import (
	"context"

	"hsiclean/cube"
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/base/parallel"
)

// Job is the work to do on each tile. Its functions run on several goroutines at once.
type Job struct {
	Bands int
	// Workers is how many tiles are solved at once; at least one.
	Workers int
	// Solve fills tile with the result for Layout.Window(index). Worker is below Workers.
	Solve func(ctx context.Context, worker, index int, tile *cube.Cube) error
	// Write receives the finished pixels of w, which are the top left corner of tile.
	// The windows cover the scene exactly once.
	Write func(w cube.Window, tile *cube.Cube) error
}

// Run solves, blends and writes every tile, and stops at the first error.
func (l Layout) Run(ctx context.Context, job Job) error {
	workers := min(max(job.Workers, 1), l.Count())
	blender := newBlender(l, job.Bands, workers)
	tiles := make([]cube.Cube, l.heldTiles(workers))
	rows, columns := l.Largest()
	line := parallel.Line{Workers: workers, Slots: len(tiles)}
	line.Start = func(ctx context.Context, worker, slot, index int) error {
		w := l.Window(index)
		memory := buffer.Sized(tiles[slot].Data, job.Bands*rows*columns)
		tiles[slot] = cube.Cube{Bands: job.Bands, Rows: w.Height, Columns: w.Width, Data: memory[:job.Bands*w.Height*w.Width]}
		return job.Solve(ctx, worker, index, &tiles[slot])
	}
	line.InOrder = func(slot, index int) { blender.blend(index, &tiles[slot]) }
	line.Finish = func(slot, index int) error { return job.Write(l.finished(index), &tiles[slot]) }
	return line.Run(ctx, l.Count())
}

// heldTiles counts a spare for every two workers, so that one whose tile waits to be blended can go on.
func (l Layout) heldTiles(workers int) int { return min(workers+workers/2, max(workers, l.Count())) }
