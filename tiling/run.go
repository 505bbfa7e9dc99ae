package tiling

import (
	"context"

	"golang.org/x/sync/errgroup"

	"hsiclean/cube"
	"hsiclean/internal/base/buffer"
)

// Job is the work to do on each tile. Its functions run on several goroutines at once.
type Job struct {
	Bands int
	// Workers is how many tiles are in memory at once; at least one.
	Workers int
	// Solve fills tile with the result for Layout.Window(index). Worker is below Workers.
	Solve func(ctx context.Context, worker, index int, tile *cube.Cube) error
	// Write receives the finished pixels of w, which are the top left corner of tile.
	// The windows cover the scene exactly once.
	Write func(w cube.Window, tile *cube.Cube) error
}

// Run solves, blends and writes every tile, and stops at the first error.
func (l Layout) Run(ctx context.Context, job Job) error {
	blender := newBlender(l, job.Bands)
	// A tile is blended once its turn is closed, and then closes that of the next.
	type ticket struct {
		index      int
		turn, next chan struct{}
	}
	tickets := make(chan ticket)
	group, ctx := errgroup.WithContext(ctx)
	workers := min(max(job.Workers, 1), l.Count())
	for worker := range workers {
		group.Go(func() error {
			rows, columns := l.Largest()
			memory := buffer.Sized[float32](nil, job.Bands*rows*columns)
			for t := range tickets {
				w := l.Window(t.index)
				tile := &cube.Cube{Bands: job.Bands, Rows: w.Height, Columns: w.Width, Data: memory[:job.Bands*w.Height*w.Width]}
				if err := job.Solve(ctx, worker, t.index, tile); err != nil {
					return err
				}
				select {
				case <-t.turn:
				case <-ctx.Done():
					return ctx.Err()
				}
				finished := blender.blend(t.index, tile)
				close(t.next)
				if err := job.Write(finished, tile); err != nil {
					return err
				}
			}
			return nil
		})
	}
	group.Go(func() error {
		defer close(tickets)
		turn := make(chan struct{})
		close(turn)
		for index := range l.Count() {
			next := make(chan struct{})
			select {
			case tickets <- ticket{index, turn, next}:
			case <-ctx.Done():
				return ctx.Err()
			}
			turn = next
		}
		return nil
	})
	return group.Wait()
}
