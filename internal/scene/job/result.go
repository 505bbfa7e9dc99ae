package job

import (
	"context"
	"math"

	"hsiclean/cube"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/scene"
)

// Result is memory for what a run gives. Each part has the size of the scene, or of the tile.
type Result struct {
	Clean *cube.Cube
	// Uncertainty and Flags are nil unless the Options ask for them.
	Uncertainty *cube.Cube
	Flags       *cube.Flags
}

// NewResult makes the parts that the options ask for.
func NewResult(size scene.Size, o Options) Result {
	r := Result{Clean: cube.New(size.Bands, size.Rows, size.Columns)}
	if o.Uncertainty {
		r.Uncertainty = cube.New(size.Bands, size.Rows, size.Columns)
	}
	if o.Flags {
		r.Flags = new(cube.Flags)
		r.Flags.Reset(r.Clean)
	}
	return r
}

// placed is a Result whose corner lies at some pixel of the scene.
type placed struct {
	Result
	left, top int
}

func (p placed) clean() windows { return windows{p.Clean, p.left, p.top} }

// passThrough fills the result as if no method worked on any sample.
func (p placed) passThrough(ctx context.Context, from scene.Reader, threads int) error {
	bands := bandlist.Indices(p.Clean.Bands)
	lines := make([]*cube.Cube, parallel.Threads(threads))
	return parallel.Try(len(lines), p.Clean.Rows, func(worker, row int) error {
		w := cube.Window{X: p.left, Y: p.top + row, Width: p.Clean.Columns, Height: 1}
		if lines[worker] == nil {
			lines[worker] = cube.New(len(bands), 1, w.Width)
		}
		if err := from.Read(ctx, w, bands, lines[worker], 1); err != nil {
			return err
		}
		for _, band := range bands {
			p.markPassed(band, row, lines[worker].Line(band, 0))
		}
		return p.clean().Write(ctx, w, bands, lines[worker], 1)
	})
}

func (p placed) markPassed(band, row int, samples []float32) {
	if p.Uncertainty != nil {
		deviations := p.Uncertainty.Line(band, row)
		for x := range deviations {
			deviations[x] = float32(math.NaN())
		}
	}
	if p.Flags != nil {
		flags := p.Flags.Line(band, row)
		for x, v := range samples {
			flags[x] = cube.Passed
			if cube.Missing(v) {
				flags[x] = cube.NoSample
			}
		}
	}
}

func (p placed) layers() (layers scene.Layers) {
	if p.Uncertainty != nil {
		layers.Uncertainty = layerOf(p.Uncertainty.Line, p.left, p.top)
	}
	if p.Flags != nil {
		layers.Flags = layerOf(p.Flags.Line, p.left, p.top)
	}
	return layers
}

func layerOf[T any](line func(band, row int) []T, left, top int) scene.Layer[T] {
	return func(ctx context.Context, w cube.Window, bands []int, threads int, fill func(band, row, column int, line []T)) error {
		parallel.For(threads, w.Height, func(_, row int) {
			for i, band := range bands {
				fill(i, w.Y+row, w.X, line(band, w.Y+row-top)[w.X-left:][:w.Width])
			}
		})
		return ctx.Err()
	}
}
