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

// adaptiveMethod measures the instrument once, and the spectra in each tile. Small tiles borrow from a survey of the scene.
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
	if m.options.RepairOnly {
		flags.Add("repair-only", "")
	}
	return flags
}

func (m adaptiveMethod) Memory(size scene.Size, plan scene.Plan) int64 {
	measuring, solving := m.phases(size, plan)
	return max(measuring, solving)
}

// phases returns the least bytes for measuring the instrument, and those for solving the tiles.
func (m adaptiveMethod) phases(size scene.Size, plan scene.Plan) (measuring, solving int64) {
	rows, columns := plan.Layout.Largest()
	solver := adaptive.Memory(size.Bands, rows, columns, plan.WorkerThreads, m.options)
	solver -= int64(size.Bands) * int64(rows) * int64(columns) // the tile brings its own flags
	tiles := plan.TileMemory(size.Bands, solver)
	lines := adaptive.Source{Bands: size.Bands, Rows: size.Rows, Columns: size.Columns}
	if plan.Layout.Count() == 1 {
		measuring, _ = adaptive.MeasureMemory(lines)
		return tiles + measuring, tiles
	}
	lines.Room = plan.Room
	measuring, kept := adaptive.MeasureMemory(lines)
	sample := size.Cropped(scene.SurveySide)
	sampleBytes := 4 * int64(size.Bands*sample.Pixels())
	measuring += sampleBytes + adaptive.Memory(size.Bands, sample.Rows, sample.Columns, measuringThreads(plan), m.options)
	// One worker takes the survey, and its solver grows to suit.
	surveyor := adaptive.Memory(size.Bands, sample.Rows, sample.Columns, plan.WorkerThreads, m.options)
	return measuring, kept + tiles + sampleBytes + max(0, surveyor-solver)
}

// measuringThreads are those that the plan found memory for.
func measuringThreads(plan scene.Plan) int { return min(plan.Threads, plan.Workers*plan.WorkerThreads) }

// Measure finds the instrument. It leaves the survey to the first tile that needs it, because many scenes have none.
func (m adaptiveMethod) Measure(ctx context.Context, s scene.Scene, plan scene.Plan) (scene.Solver, error) {
	solver := &adaptiveSolver{options: m.options, scene: s, workers: make([]adaptive.Solver, plan.Workers), isTiled: plan.Layout.Count() > 1}
	threads := measuringThreads(plan)
	footprint, err := s.FindFootprint(ctx, threads)
	if err != nil {
		return nil, err
	}
	size := scene.Size{Bands: len(s.Used), Rows: s.Rows, Columns: s.Columns}
	measuring, solving := m.phases(size, plan)
	source := adaptive.Source{
		Bands: size.Bands, Rows: size.Rows, Columns: size.Columns,
		Inside: footprint.Inside, Room: plan.Room, Spare: solving - measuring,
	}
	source.Read = func(ctx context.Context, w cube.Window, into *cube.Cube, threads int) error {
		return s.Read(ctx, w, s.Used, into, threads)
	}
	if plan.Layout.Count() == 1 {
		// The plan counts the lines' memory on top of the solver's, which is lent for the rest.
		source.Room, source.Spare = 0, 4*int64(size.Bands*size.Pixels())
		solver.workers[0].Threads = threads
		solver.instrument, err = solver.workers[0].Measure(ctx, source, m.options)
		return solver, err
	}
	solver.instrument, err = adaptive.Measure(ctx, source, threads, m.options)
	if err != nil {
		return nil, err
	}
	plan.Reclaim(max(measuring, solving))
	return solver, nil
}

type adaptiveSolver struct {
	options    adaptive.Options
	scene      scene.Scene
	isTiled    bool
	instrument *adaptive.Instrument
	workers    []adaptive.Solver
	survey     struct {
		sync.Once
		statistics *adaptive.Scene
		err        error
	}
}

func (a *adaptiveSolver) Solve(ctx context.Context, tile scene.Tile) (scene.TileFindings, error) {
	worker := &a.workers[tile.Worker]
	worker.Threads = tile.Threads
	worker.Scene = nil
	worker.Flags = nil
	worker.EstimateUncertainty = tile.Uncertainty != nil
	worker.Progress = nil
	if a.needsSurvey(tile.Cube) {
		a.survey.Do(func() { a.survey.statistics, a.survey.err = a.takeSurvey(ctx, worker) })
		if a.survey.err != nil {
			return scene.TileFindings{}, a.survey.err
		}
		worker.Scene = a.survey.statistics
	}
	worker.Instrument = a.instrument.Within(tile.Window)
	worker.Flags = tile.Flags
	worker.Progress = tile.Progress
	result, err := worker.Denoise(ctx, tile.Cube, a.options)
	if tile.Uncertainty != nil {
		tile.Uncertainty(result.Uncertainty)
	}
	return adaptiveFindings(result), err
}

// needsSurvey reports a tile that may have fewer valid pixels than the survey.
func (a *adaptiveSolver) needsSurvey(tile *cube.Cube) bool {
	small := tile.Rows*tile.Columns < a.scene.Cropped(scene.SurveySide).Pixels()
	return a.isTiled && (small || firstBandHasGaps(tile))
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
	w, err := a.scene.FullestWindow(ctx, scene.SurveySide)
	if err != nil {
		return nil, err
	}
	sample := cube.New(len(a.scene.Used), w.Height, w.Width)
	if err := a.scene.Read(ctx, w, a.scene.Used, sample, worker.Threads); err != nil {
		return nil, err
	}
	worker.Instrument = a.instrument.Within(w)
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
	for _, f := range result.BandFallbacks {
		found.BandFallbacks = append(found.BandFallbacks, scene.BandFallback{Band: f.Band, Reason: string(f.Reason), Applied: f.Applied})
	}
	for i, line := range result.DeadLines {
		found.DeadLines = append(found.DeadLines, scene.DeadLine{Band: line.Band, Row: line.Row, Column: line.Column, Angle: result.DeadLineAngles[i]})
	}
	for _, f := range result.Faults {
		found.Faults = append(found.Faults, scene.Fault{Kind: string(f.Kind), Strength: f.Strength, Angle: f.Angle, Wavy: f.Wavy})
	}
	return found
}

// Faults returns those that were pooled in the form that the adaptive method found them in.
func Faults(found scene.Findings) (faults []adaptive.Fault) {
	for _, f := range found.Faults {
		faults = append(faults, adaptive.Fault{Kind: adaptive.FaultKind(f.Kind), Strength: f.Strength, Angle: f.Angle, Wavy: f.Wavy})
	}
	return faults
}
