package adaptive

import (
	"context"

	"hsiclean/adaptive/internal/badlines"
	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/cosine"
	"hsiclean/adaptive/internal/fit"
	"hsiclean/adaptive/internal/groups"
	"hsiclean/adaptive/internal/maps"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/restore"
	"hsiclean/adaptive/internal/subspace"
	"hsiclean/adaptive/internal/uncertainty"
	"hsiclean/adaptive/internal/unshrink"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
)

// stage is a part of the method, with roughly its share of the time.
type stage struct {
	name  string
	share float64
	run   func()
}

// stages is the method, once the instrument is known. Run in order, they clean the tile in place and fill in the result.
func (s *Solver) stages(ctx context.Context, t tile, scene Scene, o Options, result *Result) []stage {
	c, valid, given := t.samples, t.valid, t.instrument
	team := s.team
	memory := &s.memory
	var (
		data            fit.Input
		offsets         *badlines.Offsets
		fitted          fit.Result
		noisy, denoised maps.Maps
	)
	noise := func() maps.Noise {
		return maps.Noise{Correlation: fitted.Correlation, Deviation: float32(max(o.Strength, 1))}
	}
	project := func() {
		noisy = maps.Project(team, data.Cleaned, fitted.Basis.Model.Analysis, &memory.maps.Noisy)
		result.Rank = fitted.Basis.Model.Rank
	}
	filterCosines := func() {
		denoised = cosine.Filter(team, noisy, valid.Voids, noise(), &memory.maps.Denoised, &memory.maps.Spare)
	}
	restoring := func(from maps.Maps) restore.Input {
		return restore.Input{Cleaned: data.Cleaned, Bands: data.Bands, Model: fitted.Basis.Model, Denoised: from, Stripes: offsets, Crowded: fitted.Crowded, Strength: o.Strength}
	}
	finish := func(from maps.Maps) {
		if s.describesSamples() {
			restore.FlagImpulses(team, restoring(from), t.flags, o.RepairOnly)
		}
		s.turnBack(c, data.Observed)
		if t.uncertainty == nil {
			return
		}
		in := uncertainty.Input{Result: c, Flags: t.flags, Bands: data.Bands, Basis: fitted.Basis, Maps: from, KeepsNoise: o.RepairOnly, Instrument: given.model}
		if !o.RepairOnly {
			in.Variances = uncertainty.OfMaps(team, noisy, from, valid.Voids, fitted.Correlation) // unshrink has left what was removed
		}
		uncertainty.Write(team, t.uncertainty, in)
	}
	fitting := []stage{
		{"undo", 0.1, func() {
			var dead []badlines.DeadLine
			data, offsets, dead = s.prepare(t, scene, o)
			result.listDead(dead)
		}},
		{"opening", 0.03, func() {
			fitted = fit.Open(ctx, team, data, &memory.subspace)
		}},
		{"fit", 0.4, func() {
			fitted = fit.Settle(ctx, team, data, offsets, fitted, &memory.subspace)
			result.describe(given.model, data.Bands, offsets, fitted)
		}},
	}
	if o.RepairOnly {
		return append(fitting, stage{"repair", 0.47, func() {
			project()
			noisy.FillVoids(valid.Voids)
			restore.Repair(team, data.Observed, data.Flags, restoring(noisy))
			finish(noisy)
		}})
	}
	return append(fitting, []stage{
		{"spectra", 0.05, func() {
			fitted.Basis = subspace.Complete(team, fitted.Basis, fitted.Bins, data.Bands.Facts, o.rankRule(), &memory.subspace)
		}},
		{"project", 0.03, project},
		{"cosines", 0.08, filterCosines},
		{"reweigh", 0.07, func() {
			if !fitted.Settled {
				fit.Reweigh(team, data, offsets, fitted, denoised, noisy)
				filterCosines()
			}
		}},
		{"groups", 0.15, func() {
			denoised = groups.Filter(ctx, team, noisy, denoised, valid.Voids, noise(), &memory.maps.Spare)
		}},
		{"unshrink", 0.02, func() {
			unshrink.Apply(team, denoised, noisy, valid.Voids)
		}},
		{"restore", 0.07, func() {
			restore.Write(team, data.Observed, restoring(denoised))
			finish(denoised)
			given.model.Destabilise(team, c, min(o.Strength, 1))
		}},
	}...)
}

// prepare flags the tile's samples, undoes the instrument, and turns it so that its detectors run down the columns.
// It returns what the fit starts from.
func (s *Solver) prepare(t tile, scene Scene, o Options) (fit.Input, *badlines.Offsets, []badlines.DeadLine) {
	c, valid, given := t.samples, t.valid, t.instrument
	table := bands.Measure(s.team, c, valid, scene.statistics.Units, &s.memory.sample)
	lines := given.model.Lines.Within(given.window)
	dead := badlines.FindDead(s.team, c, t.flags, valid, table, lines)
	badlines.FindStretches(s.team, c, t.flags, valid.Pixels, table, t.ranges)
	table.Flag(s.team, c, t.flags)
	for band := range table.Facts {
		t.limits[band] = limitsOf(&table.Facts[band])
	}
	given.model.Undo(s.team, c, given.window)
	if !o.RepairOnly {
		given.model.Stabilise(s.team, c)
		table.MoveBounds(given.model.Stabilised)
	}
	data := fit.Input{
		Observed: c,
		Flags:    t.flags,
		Cleaned:  s.memory.cleaned.CubeLike(c),
		Mask:     valid,
		Bands:    table,
		Loan:     scene.statistics.Lend(table.Params, valid.Pixels),
		Rank:     o.rankRule(),
		Mixing:   given.mixing,
	}
	if lines.Turned {
		// The two cubes swap their memory.
		data.Observed = s.memory.cleaned.Cube(c.Bands, c.Columns, c.Rows)
		data.Cleaned = &cube.Cube{Bands: c.Bands, Rows: c.Columns, Columns: c.Rows, Data: c.Data}
		kernel.TransposeCube(data.Observed, c, len(s.team))
		data.Flags = &s.memory.turnedFlags
		data.Flags.Reset(data.Observed)
		table.TurnFlags(s.team, data.Flags, t.flags)
		copy(valid.Voids, mask.Find(s.team, data.Observed).Voids)
	}
	offsets := badlines.NewOffsets(lines, c.Bands, &s.memory.lines)
	offsets.SparePlumes = o.RepairOnly
	offsets.WholeLines = given.model.WholeLines
	return data, offsets, dead
}

// turnBack brings the result into c, if prepare turned it.
func (s *Solver) turnBack(c, observed *cube.Cube) {
	if observed != c {
		kernel.TransposeCube(c, observed, len(s.team))
	}
}
