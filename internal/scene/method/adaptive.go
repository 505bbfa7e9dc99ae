package method

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"hsiclean/adaptive"
	"hsiclean/cube"
	"hsiclean/internal/base/fault"
	"hsiclean/internal/scene"
)

// adaptiveMethod estimates its settings in each tile. Small tiles borrow from a survey of the scene.
type adaptiveMethod struct{ options adaptive.Options }

func newAdaptive(o Options) adaptiveMethod { return adaptiveMethod{options: o.Adaptive} }

func (adaptiveMethod) name() string { return "adaptive" }

func (m adaptiveMethod) customised() bool { return m.options != adaptive.Options{} }

func (m adaptiveMethod) Validate() error {
	if err := m.options.Validate(); err != nil {
		return fault.Usage("%w", err)
	}
	return nil
}

func (m adaptiveMethod) flags() Flags {
	var flags Flags
	flags.Add("strength", cmp.Or(m.options.Strength, 1))
	if m.options.Rank != 0 {
		flags.Add("rank", m.options.Rank)
	}
	if m.options.StripeAngle != nil {
		flags.Add("stripe-angle", *m.options.StripeAngle)
	}
	return flags
}

func (m adaptiveMethod) Memory(size scene.Size, plan scene.Plan) int64 {
	rows, columns := plan.Layout.Largest()
	solving := adaptive.Memory(size.Bands, rows, columns, plan.WorkerThreads, m.options)
	total := plan.TileMemory(size.Bands, solving)
	if plan.Layout.Count() == 1 {
		return total
	}
	// One worker takes the survey, and its solver grows to suit.
	sample := size.Cropped(scene.SurveySide)
	surveying := adaptive.Memory(size.Bands, sample.Rows, sample.Columns, plan.WorkerThreads, m.options)
	return total + 4*int64(size.Bands*sample.Pixels()) + max(0, surveying-solving)
}

// Measure leaves the survey to the first tile that needs it, because many scenes have none.
func (m adaptiveMethod) Measure(_ context.Context, s scene.Scene, plan scene.Plan) (scene.Solver, error) {
	workers := make([]adaptive.Solver, plan.Workers)
	for i := range workers {
		workers[i].Threads = plan.WorkerThreads
	}
	return &adaptiveSolver{options: m.options, scene: s, tiled: plan.Layout.Count() > 1, workers: workers}, nil
}

type adaptiveSolver struct {
	options adaptive.Options
	scene   scene.Scene
	tiled   bool
	workers []adaptive.Solver
	survey  struct {
		sync.Once
		statistics *adaptive.Scene
		err        error
	}
}

func (a *adaptiveSolver) Solve(ctx context.Context, tile scene.Tile) (scene.TileFindings, error) {
	worker := &a.workers[tile.Worker]
	worker.Scene = nil
	worker.Progress = nil
	if a.needsSurvey(tile.Cube) {
		a.survey.Do(func() { a.survey.statistics, a.survey.err = a.takeSurvey(ctx, worker) })
		if a.survey.err != nil {
			return scene.TileFindings{}, a.survey.err
		}
		worker.Scene = a.survey.statistics
	}
	worker.Progress = tile.Progress
	result, err := worker.Denoise(ctx, tile.Cube, a.options)
	return adaptiveFindings(result), err
}

// needsSurvey reports a tile that may have fewer valid pixels than the survey.
func (a *adaptiveSolver) needsSurvey(tile *cube.Cube) bool {
	small := tile.Rows*tile.Columns < a.scene.Cropped(scene.SurveySide).Pixels()
	return a.tiled && (small || firstBandHasGaps(tile))
}

func firstBandHasGaps(tile *cube.Cube) bool {
	for row := range tile.Rows {
		if slices.ContainsFunc(tile.Line(0, row), cube.Missing) {
			return true
		}
	}
	return false
}

func (a *adaptiveSolver) takeSurvey(ctx context.Context, worker *adaptive.Solver) (*adaptive.Scene, error) {
	sample, err := a.scene.ReadFullest(ctx, scene.SurveySide, worker.Threads)
	if err != nil {
		return nil, err
	}
	return worker.Survey(ctx, sample, a.options)
}

func adaptiveFindings(result adaptive.Result) scene.TileFindings {
	found := scene.TileFindings{
		Changed:     result.Noise != nil,
		Fallback:    result.Fallback,
		Rank:        result.Rank,
		Pixels:      result.Pixels,
		Noise:       result.Noise,
		Repaired:    result.Repaired,
		StripeAngle: result.StripeAngle,
	}
	for _, line := range result.DeadLines {
		found.DeadLines = append(found.DeadLines, scene.DeadLine{Band: line.Band, Row: line.Row, Column: line.Column})
	}
	return found
}
