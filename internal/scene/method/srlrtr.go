package method

import (
	"context"
	"math"
	"runtime/debug"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/base/fault"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/numeric/stat"
	"hsiclean/internal/scene"
	"hsiclean/srlrtr"
	"hsiclean/tiling"
)

// srlrtrMethod is the paper's algorithm. Tiles share the bands' scales, and small ones the spectra too.
type srlrtrMethod struct {
	given    *srlrtr.Options // nil is srlrtr.Simulated()
	unscaled bool
}

func newSRLRTR(o Options) srlrtrMethod { return srlrtrMethod{given: o.SRLRTR, unscaled: o.Unscaled} }

func (srlrtrMethod) name() string { return "srlrtr" }

func (m srlrtrMethod) customised() bool { return m.given != nil || m.unscaled }

func (m srlrtrMethod) options() srlrtr.Options {
	if m.given == nil {
		return srlrtr.Simulated()
	}
	return *m.given
}

func (m srlrtrMethod) Validate() error {
	if err := m.options().Validate(); err != nil {
		return fault.Usage("%w", err)
	}
	return nil
}

func (m srlrtrMethod) flags() Flags {
	o := m.options()
	var flags Flags
	flags.Add("rank", o.Rank)
	flags.Add("lambda-tv", o.LambdaTV)
	flags.Add("lambda-s", o.LambdaS)
	flags.Add("lambda-n", o.LambdaN)
	flags.Add("lambda-g", o.LambdaG)
	flags.Add("beta", o.Beta)
	flags.Add("beta-growth", o.BetaGrowth)
	flags.Add("iterations", o.Iterations)
	flags.Add("tolerance", o.Tolerance)
	if m.unscaled {
		flags.Add("normalize", "none")
	} else {
		flags.Add("normalize", "auto")
	}
	return flags
}

func (srlrtrMethod) Memory(size scene.Size, plan scene.Plan) int64 {
	rows, columns := plan.Layout.Largest()
	solving := plan.TileMemory(size.Bands, srlrtr.Memory(size.Bands, rows, columns, plan.WorkerThreads))
	if !sharesSpectra(plan.Layout) {
		return solving
	}
	sample := size.Cropped(scene.SurveySide)
	lattice := 4 * int64(size.Bands) * int64(sample.Pixels()+size.Columns)
	measuring := lattice + srlrtr.Memory(size.Bands, sample.Rows, sample.Columns, plan.WorkerThreads)
	return max(solving, measuring)
}

// sharesSpectra reports tiles too small to find their own spectra in.
func sharesSpectra(layout tiling.Layout) bool {
	rows, columns := layout.Largest()
	return layout.Count() > 1 && rows*columns < scene.SurveySide*scene.SurveySide
}

func (m srlrtrMethod) Measure(ctx context.Context, s scene.Scene, plan scene.Plan) (scene.Solver, error) {
	solver := &srlrtrSolver{options: m.options(), size: s.Size, tiled: plan.Layout.Count() > 1}
	var err error
	if !m.unscaled {
		solver.scales, err = measureScales(ctx, s, plan.Threads)
		if err != nil {
			return nil, err
		}
	}
	var spectra []float32
	if sharesSpectra(plan.Layout) {
		spectra, err = solver.measureSpectra(ctx, s, plan.WorkerThreads)
		if err != nil {
			return nil, err
		}
		debug.FreeOSMemory() // the plan gives the same memory to the tiles
	}
	for range plan.Workers {
		solver.workers = append(solver.workers, &srlrtr.Solver{Spectra: spectra})
	}
	return solver, nil
}

type srlrtrSolver struct {
	options srlrtr.Options
	size    scene.Size
	tiled   bool
	scales  bandScales
	workers []*srlrtr.Solver
}

// measureSpectra solves a lattice of pixels from the whole scene. It returns nil if all of them are missing.
func (p *srlrtrSolver) measureSpectra(ctx context.Context, s scene.Scene, threads int) ([]float32, error) {
	sample, err := s.ReadLattice(ctx, scene.SurveySide, threads)
	if err != nil {
		return nil, err
	}
	valid := func(v float32) bool { return !cube.Missing(v) }
	if !slices.ContainsFunc(sample.Data, valid) {
		return nil, nil
	}
	result, err := p.denoise(ctx, &srlrtr.Solver{Threads: threads}, sample)
	return result.Spectra, err
}

func (p *srlrtrSolver) Solve(ctx context.Context, tile scene.Tile) (scene.TileFindings, error) {
	worker := p.workers[tile.Worker]
	worker.Threads = tile.Threads
	worker.Progress = tile.Progress
	worker.Flags = tile.Flags
	result, err := p.denoise(ctx, worker, tile.Cube)
	if err != nil {
		return scene.TileFindings{}, err
	}
	p.scales.undo(tile.Cube, worker.Threads)
	rank := min(p.options.Rank, tile.Cube.Bands)
	return scene.TileFindings{Changed: true, Rank: rank, Iterations: result.Iterations}, nil
}

// denoise scales c and solves it. It leaves c scaled.
func (p *srlrtrSolver) denoise(ctx context.Context, worker *srlrtr.Solver, c *cube.Cube) (srlrtr.Result, error) {
	p.scales.apply(c, worker.Threads)
	result, err := worker.Denoise(ctx, c, p.optionsFor(c))
	if err != nil && ctx.Err() == nil {
		return result, &scene.SolveError{Err: err}
	}
	return result, err
}

// optionsFor scales the nuclear norm's weight to the tile. A map's singular values grow with its
// side, so a tile is weighed like the whole scene, or like a default tile of a larger one.
func (p *srlrtrSolver) optionsFor(tile *cube.Cube) srlrtr.Options {
	o := p.options
	if p.tiled {
		reference := p.size.Cropped(scene.DefaultTile)
		o.LambdaG *= math.Sqrt(float64(tile.Rows*tile.Columns) / float64(reference.Pixels()))
	}
	return o
}

// bandScales map each band to about 0..1, which the paper's weights assume. Nil changes nothing.
type bandScales []bandScale

type bandScale struct{ low, span float32 }

// measureScales samples rows from all over the scene, so that every tile is scaled alike.
func measureScales(ctx context.Context, s scene.Scene, threads int) (bandScales, error) {
	const mostRows, mostSamples = 96, 12000
	rows := min(s.Rows, mostRows)
	step := (rows*s.Columns/mostSamples + 1) | 1
	scales := make(bandScales, len(s.Used))
	err := parallel.Try(threads, len(s.Used), func(_, band int) error {
		line := cube.New(1, 1, s.Columns)
		var values []float32
		for i := range rows {
			w := cube.Window{Y: (2*i + 1) * s.Rows / (2 * rows), Width: s.Columns, Height: 1}
			if err := s.Read(ctx, w, s.Used[band:band+1], line, 1); err != nil {
				return err
			}
			for x := i % step; x < s.Columns; x += step {
				if !cube.Missing(line.Data[x]) {
					values = append(values, line.Data[x])
				}
			}
		}
		scales[band] = robustScale(values)
		return nil
	})
	return scales, err
}

// robustScale runs from the 0.5th to the 99.5th percentile, but not far beyond the bulk of the
// values: hot pixels may be commoner than that.
func robustScale(values []float32) bandScale {
	const reach = 3 // in widths of the bulk
	low := stat.Quantile(values, 0.005)
	high := stat.Quantile(values, 0.995)
	bulkLow := stat.Quantile(values, 0.1)
	bulkHigh := stat.Quantile(values, 0.9)
	if bulkHigh > bulkLow {
		low = max(low, bulkLow-reach*(bulkHigh-bulkLow))
		high = min(high, bulkHigh+reach*(bulkHigh-bulkLow))
	}
	if high <= low {
		return bandScale{low: low, span: max(1, low, -low)}
	}
	return bandScale{low: low, span: high - low}
}

// largestScaled bounds a scaled sample, so that one absurd value cannot take over the first spectra.
const largestScaled = 100

func (s bandScales) apply(tile *cube.Cube, threads int) {
	s.eachLine(tile, threads, func(line []float32, scale bandScale) {
		gain := 1 / scale.span
		for i, v := range line {
			scaled := (v - scale.low) * gain
			switch {
			case scaled > largestScaled:
				line[i] = largestScaled
			case scaled < -largestScaled:
				line[i] = -largestScaled
			case !cube.Missing(scaled):
				line[i] = scaled
			}
		}
	})
}

func (s bandScales) undo(tile *cube.Cube, threads int) {
	s.eachLine(tile, threads, func(line []float32, scale bandScale) {
		for i, v := range line {
			if !cube.Missing(v) {
				line[i] = v*scale.span + scale.low
			}
		}
	})
}

func (s bandScales) eachLine(tile *cube.Cube, threads int, change func(line []float32, scale bandScale)) {
	parallel.For(threads, tile.Rows, func(_, row int) {
		for band, scale := range s {
			change(tile.Line(band, row), scale)
		}
	})
}
