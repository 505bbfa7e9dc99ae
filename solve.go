package hsiclean

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"hsiclean/adaptive"
	"hsiclean/cube"
	"hsiclean/gdalio"
	"hsiclean/srlrtr"
	"hsiclean/tiling"
)

// tileSolver cleans one tile in place. Each worker has its own.
type tileSolver func(ctx context.Context, index int, tile *cube.Cube, progress func(float64)) error

func (j *job) solve(ctx context.Context) error {
	stage := j.resources(StageDenoising, 0.1, 0.9)
	if len(j.used) == 0 {
		if j.method() != None {
			j.summary.note("every band is bad, empty or constant, so the data is unchanged")
		}
		return j.output.Copy(ctx, j.passed, j.resources(StageWriting, 0.1, 0.9))
	}
	if err := j.output.Copy(ctx, j.passed, gdalio.Resources{Threads: j.Threads}); err != nil {
		return err
	}
	layout, setUp := j.plan.layout, j.adaptiveSolvers
	if j.method() == SRLRTR {
		setUp = j.paperSolvers
	}
	newSolver, summarise, err := setUp(ctx)
	if err != nil {
		return err
	}
	solvers, shares, total := make([]tileSolver, j.plan.workers), make([]float64, layout.Count()), 0.0
	for i := range solvers {
		solvers[i] = newSolver()
	}
	var mutex sync.Mutex
	j.origins = make([]cube.Window, layout.Count())
	err = layout.Run(ctx, tiling.Job{
		Bands: len(j.used), Workers: j.plan.workers,
		Solve: func(ctx context.Context, worker, index int, tile *cube.Cube) error {
			advance := func(done float64) {
				mutex.Lock()
				defer mutex.Unlock()
				total, shares[index] = total+done-shares[index], done
				stage.Progress(total / float64(len(shares)))
			}
			defer advance(1)
			if err := j.source.Read(ctx, layout.Window(index), j.used, tile, j.plan.threads); err != nil {
				return err
			}
			return withoutMargins(tile, func(part *cube.Cube, at cube.Window) error {
				j.origins[index] = cube.Window{X: layout.Window(index).X + at.X, Y: layout.Window(index).Y + at.Y}
				return solvers[worker](ctx, index, part, advance)
			})
		},
		Write: func(w cube.Window, tile *cube.Cube) error {
			return j.output.Write(ctx, w, j.used, tile, j.plan.threads)
		},
	})
	summarise()
	j.summary.Tiles = layout.Count()
	return err
}

func (j *job) adaptiveSolvers(context.Context) (newSolver func() tileSolver, summarise func(), err error) {
	layout, sample := j.plan.layout, surveySize(j.whole())
	results := make([]adaptive.Result, layout.Count())
	var survey struct {
		sync.Once
		scene *adaptive.Scene
		err   error
	}
	newSolver = func() tileSolver {
		solver := &adaptive.Solver{Threads: j.plan.threads}
		return func(ctx context.Context, index int, tile *cube.Cube, progress func(float64)) (err error) {
			// Only a small or partly empty tile draws on the survey, so many scenes never need it.
			if solver.Scene = nil; layout.Count() > 1 && (tile.Rows*tile.Columns < sample.Width*sample.Height || hasMissing(tile)) {
				survey.Do(func() { survey.scene, survey.err = j.survey(ctx, solver) })
				if solver.Scene = survey.scene; survey.err != nil {
					return survey.err
				}
			}
			solver.Progress = progress
			results[index], err = solver.Denoise(ctx, tile, j.Adaptive)
			solver.Progress = nil
			return err
		}
	}
	return newSolver, func() { j.summary.addAdaptive(results, j.origins, j.used) }, nil
}

func hasMissing(tile *cube.Cube) bool {
	for row := range tile.Rows {
		if slices.ContainsFunc(tile.Line(0, row), cube.Missing) {
			return true
		}
	}
	return false
}

func (j *job) paperSolvers(ctx context.Context) (newSolver func() tileSolver, summarise func(), err error) {
	var scales bandScales
	if !j.Unscaled {
		if scales, err = j.measureScales(ctx); err != nil {
			return nil, nil, err
		}
	}
	spectra, err := j.sharedSpectra(ctx, scales)
	if err != nil {
		return nil, nil, err
	}
	iterations := make([]int, j.plan.layout.Count())
	newSolver = func() tileSolver {
		solver := &srlrtr.Solver{Threads: j.plan.threads, Spectra: spectra}
		return func(ctx context.Context, index int, tile *cube.Cube, progress func(float64)) error {
			solver.Progress = progress
			scales.apply(tile, j.plan.threads)
			result, err := solver.Denoise(ctx, tile, j.paperOptionsFor(tile))
			if err != nil && ctx.Err() == nil {
				return fmt.Errorf("%s: %w", j.name, err)
			}
			scales.undo(tile, j.plan.threads)
			iterations[index] = result.Iterations
			return err
		}
	}
	return newSolver, func() {
		j.summary.Rank, j.summary.Iterations = min(j.paper().Rank, len(j.used)), slices.Max(iterations)
	}, nil
}

// paperOptionsFor scales the nuclear norm's weight to the tile. A map's singular values grow with its
// side, so a tile is weighed like the whole scene, or like a default tile of a larger one.
func (j *job) paperOptionsFor(tile *cube.Cube) srlrtr.Options {
	o, whole := j.paper(), j.whole()
	if j.plan.layout.Count() > 1 {
		o.LambdaG *= math.Sqrt(float64(tile.Rows*tile.Columns) / float64(min(whole.Height, DefaultTile)*min(whole.Width, DefaultTile)))
	}
	return o
}
