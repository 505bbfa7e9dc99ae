// Package instrument estimates a sensor.Model, once for a whole scene and in bounded memory.
//
// It fits a sample of the scene, and seeks lines (package geometry) and pick-up (pickup) in the misfit. Each family of
// lines gets its gains, offsets and drift (detectors), and the noise its correlation and growth (noise).
// Each term is weighted by the evidence that the scene gives for it.
package instrument

import (
	"context"
	"slices"

	"hsiclean/adaptive/internal/badlines"
	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/counts"
	"hsiclean/adaptive/internal/fit"
	"hsiclean/adaptive/internal/instrument/detectors"
	"hsiclean/adaptive/internal/instrument/geometry"
	"hsiclean/adaptive/internal/instrument/noise"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/sensor"
	"hsiclean/adaptive/internal/subspace"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/base/parallel"
)

// Memory holds the two cubes that are in use at any time, and what a fit needs. Its zero value is ready.
type Memory struct {
	Observed, Cleaned, Sample *work.Buffer
	Flags                     *cube.Flags
	Subspace                  *subspace.Memory
}

// Settings are what the user says.
type Settings struct {
	// Angle, if set, is that of the stripes.
	Angle *float64
	// KeepAnomalies is as in package detectors.
	KeepAnomalies bool
}

// candidate is a family of lines that may have faults.
type candidate struct {
	Lines    sensor.Lines
	settings detectors.Settings
}

// Measure finds the instrument of a scene.
// A scene that is too small to learn from gets a model with no terms.
func Measure(ctx context.Context, team work.Team, s Scene, settings Settings, memory Memory) (*sensor.Model, error) {
	model := &sensor.Model{Lines: sensor.Axis(false, s.Rows, s.Columns)}
	if settings.Angle != nil {
		model.Lines, model.LinesSeen = geometry.Straight(*settings.Angle, s.Rows, s.Columns), true
	}
	blocks, err := s.chooseBlocks(ctx, memory.Observed, len(team))
	if err != nil || blocks == nil {
		return model, err
	}
	r := reader{team: team, scene: s, blocks: blocks, memory: memory}
	sample, err := r.rawSample(ctx)
	if err != nil {
		return nil, err
	}
	valid := mask.Find(team, sample)
	model.Dark, model.Counts = counts.Detect(team, sample)
	if model.Counts {
		return model, nil // a band of few photons may show its scene only once it is smoothed
	}
	model.Uninformative = bands.Uninformative(team, sample)
	if !noise.CanMeasure(sample, valid.Voids, valid.Pixels) {
		return model, nil
	}
	// The fit would know nothing of these bands, wherever else they have data.
	hidden := slices.Concat(mask.Slivers(sample, valid.Pixels), model.Uninformative)
	r.scene = s.without(hidden)
	mask.Hide(sample, hidden)
	valid = mask.Find(team, sample)
	if valid.Pixels == 0 {
		return model, nil
	}
	table := bands.Measure(team, sample, valid, nil, memory.Sample)
	seen, err := r.look(ctx, model, table)
	if err != nil {
		return nil, err
	}
	// Pick-up goes first, because its crests would pass for stripes.
	err = r.addWaves(ctx, model, seen)
	if err == nil && model.PickUps != nil {
		seen, err = r.look(ctx, model, table)
	}
	if err != nil {
		return nil, err
	}
	cleaner := seen.cleaner
	var known description
	var findings [][]geometry.Finding
	team.Overlap(
		func() { known, err = r.describe(ctx, model, cleaner) },
		func() { findings = seen.search(settings.Angle, len(team)) },
	)
	if err != nil {
		return nil, err
	}
	if known.covariance.FewBands && settings.Angle == nil {
		dropSlanted(findings)
	}
	patterns, err := r.followLines(ctx, model, seen, findings)
	if err != nil {
		return nil, err
	}
	if patterns.faulty != nil {
		model.Lines, model.LinesSeen = *patterns.faulty, true
	}
	model.WholeLines = known.covariance.FewBands && !model.LinesSeen
	// Slanted lines go first, because the nearest axis would take a part of their stripes.
	axes := []candidate{{Lines: sensor.Axis(false, s.Rows, s.Columns)}, {Lines: sensor.Axis(true, s.Rows, s.Columns)}}
	space := newRoom(s)
	for _, candidates := range [][]candidate{patterns.slanted, axes} {
		candidates = space.admit(candidates)
		for i := range candidates {
			candidates[i].settings.KeepAnomalies = settings.KeepAnomalies
			candidates[i].settings.LeaveSparse = candidates[i].Lines.Equal(model.Lines) && !candidates[i].settings.Resampled
		}
		before := len(model.Families)
		known, err = r.addFamilies(ctx, model, cleaner, known, candidates)
		if err != nil {
			return nil, err
		}
		for _, family := range model.Families[before:] {
			space.keep(family.Lines)
		}
	}
	model.ShortOfRoom = space.short
	model.Noise = noiseOf(known, cleaner.Bands.Params)
	return model, nil
}

// firstFit is a first look at a scene.
type firstFit struct {
	// The initial fit leaves stripes in its misfit, where the views look for them. The cleaner is a closer one.
	initial, cleaner fit.Cleaner
	// views are in order of trust, and evidence holds their images of the search window.
	views    []view
	evidence []*cube.Cube
}

// look fits the sample, starting from a table that it leaves as it is.
func (r reader) look(ctx context.Context, model *sensor.Model, table bands.Table) (*firstFit, error) {
	observed, err := r.sample(ctx, model, table)
	if err != nil {
		return nil, err
	}
	sample := fit.Input{
		Observed: observed,
		Flags:    r.memory.Flags,
		Cleaned:  r.memory.Cleaned.CubeLike(observed),
		Mask:     mask.Find(r.team, observed),
		Bands:    table.Clone(),
	}
	opening := fit.Open(ctx, r.team, sample, r.memory.Subspace)
	seen := &firstFit{initial: fit.NewCleaner(sample, opening)}
	seen.views = []view{misfitView(r.team, seen.initial, sample), mapsView(seen.initial)}
	seen.cleaner = fit.NewCleaner(sample, fit.Sharpen(ctx, r.team, sample, opening, r.memory.Subspace))
	seen.evidence, err = r.evidence(ctx, model, seen.initial, seen.views, r.scene.around(r.blocks[0], searchSide))
	return seen, err
}

// addFamilies adds those of the candidates that have faults to the model, and describes the sample without them.
func (r reader) addFamilies(ctx context.Context, model *sensor.Model, cleaner fit.Cleaner, known description, candidates []candidate) (description, error) {
	found, err := r.measureFamilies(ctx, model, cleaner, known.basis, candidates)
	if err != nil || found == nil {
		return known, err
	}
	model.Families = append(model.Families, found...)
	return r.describe(ctx, model, cleaner)
}

// measureFamilies goes through the whole scene once, and returns those of the candidates that have faults.
func (r reader) measureFamilies(ctx context.Context, model *sensor.Model, cleaner fit.Cleaner, basis detectors.Basis, candidates []candidate) ([]sensor.Family, error) {
	var sums []*detectors.Sums
	for _, family := range candidates {
		if s := detectors.NewSums(family.Lines, basis, family.settings); s != nil {
			sums = append(sums, s)
		}
	}
	if sums == nil {
		return nil, nil
	}
	if err := r.addPanels(ctx, model, cleaner, basis, sums); err != nil {
		return nil, err
	}
	threads := len(r.team)
	families := make([]*sensor.Family, len(sums))
	r.team.Each(len(sums), func(_ *work.Scratch, i int) { families[i] = sums[i].Solve(threads) })
	var faulty []sensor.Family
	for _, family := range families {
		if family != nil {
			detectors.ToFileUnits(family, cleaner.Bands.Params)
			faulty = append(faulty, *family)
		}
	}
	return faulty, ctx.Err()
}

// addPanels works on several panels at once. It adds them in order, so that the rounding is always the same.
func (r reader) addPanels(ctx context.Context, model *sensor.Model, cleaner fit.Cleaner, basis detectors.Basis, sums []*detectors.Sums) error {
	const slotsPerReader = 2
	windows := r.scene.filledPanels(r.scene.whole(), 1)
	readers := r.split(windows)
	parts := make([][]*detectors.Part, slotsPerReader*len(readers))
	line := parallel.Line{Workers: len(readers), Slots: len(parts)}
	line.Start = func(ctx context.Context, worker, slot, index int) (err error) {
		parts[slot], err = readers[worker].gather(ctx, model, cleaner, basis, sums, windows[index])
		return err
	}
	line.InOrder = func(slot, _ int) {
		for i, part := range parts[slot] {
			sums[i].Add(part)
		}
	}
	return line.Run(ctx, len(windows))
}

// gather returns what one panel says of each family, or nil if it is empty.
func (r reader) gather(ctx context.Context, model *sensor.Model, cleaner fit.Cleaner, basis detectors.Basis, sums []*detectors.Sums, w cube.Window) ([]*detectors.Part, error) {
	observed, err := r.scene.read(ctx, w, r.memory.Observed, len(r.team))
	if err != nil {
		return nil, err
	}
	valid := mask.Find(r.team, observed)
	if valid.Pixels == 0 {
		return nil, nil
	}
	// A dead line would lend its error to the offsets of its other bands.
	cleaner.Bands = cleaner.Bands.Clone()
	flags := r.memory.Flags
	flags.Reset(observed)
	badlines.FindDead(r.team, observed, flags, valid, cleaner.Bands, model.Lines.Within(w))
	cleaner.Bands.Flag(r.team, observed, flags)
	model.Undo(r.team, observed, w)
	threads := len(r.team)
	cleaned := r.memory.Cleaned.CubeLike(observed)
	cleaner.Clean(r.team, observed, cleaned, flags, valid)
	panel := detectors.NewPanel(cleaned, valid.Voids, w, basis, threads)
	var turned detectors.Panel
	if slices.ContainsFunc(sums, (*detectors.Sums).IsTurned) {
		turned = panel.Turned(observed.Data, threads)
	}
	parts := make([]*detectors.Part, len(sums))
	parallel.For(threads, len(sums), func(_, i int) {
		if sums[i].IsTurned() {
			parts[i] = sums[i].Gather(turned)
		} else {
			parts[i] = sums[i].Gather(panel)
		}
	})
	return parts, nil
}
