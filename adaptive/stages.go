package adaptive

import (
	"context"

	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/cosine"
	"hsiclean/adaptive/internal/fit"
	"hsiclean/adaptive/internal/groups"
	"hsiclean/adaptive/internal/maps"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/restore"
	"hsiclean/adaptive/internal/stripes"
	"hsiclean/adaptive/internal/subspace"
	"hsiclean/adaptive/internal/unshrink"
	"hsiclean/cube"
)

// stage is a part of the method, with roughly its share of the time.
type stage struct {
	name  string
	share float64
	run   func()
}

// stages is the method. Run in order, they clean c in place and fill in the result.
func (s *Solver) stages(ctx context.Context, c *cube.Cube, valid mask.Mask, scene Scene, o Options, result *Result) []stage {
	team := s.team
	memory := &s.memory
	var (
		data            fit.Input
		fitted          fit.Result
		offsets         *stripes.Offsets
		noisy, denoised maps.Maps
	)
	noise := func() maps.Noise {
		return maps.Noise{Correlation: fitted.Correlation, Deviation: float32(max(o.Strength, 1))}
	}
	project := func() {
		noisy = maps.Project(team, data.Cleaned, fitted.Basis.Model.Analysis, &memory.maps.Noisy)
	}
	filterCosines := func() {
		denoised = cosine.Filter(team, noisy, valid.Voids, noise(), &memory.maps.Denoised, &memory.maps.Spare)
	}
	return []stage{
		{"bands", 0.05, func() {
			data = s.measureBands(c, valid, scene, o)
		}},
		{"opening", 0.1, func() {
			fitted = fit.Open(ctx, team, data, &memory.subspace)
		}},
		{"direction", 0.05, func() {
			found := s.orient(ctx, data, fitted, o.StripeAngle, scene.stripeAngle)
			data = found.data
			fitted = found.opening
			offsets = found.offsets
			result.DeadLines = found.deadLines
		}},
		{"fit", 0.22, func() {
			fitted = fit.Settle(ctx, team, data, offsets, fitted, &memory.subspace)
			result.Noise = data.Bands.NoiseInCubeUnits()
			result.Repaired = fitted.Repaired
		}},
		{"spectra", 0.03, func() {
			fitted.Basis = subspace.Complete(team, fitted.Basis, fitted.Bins, data.Bands.Facts, o.rankRule(), &memory.subspace)
		}},
		{"project", 0.02, project},
		{"scatter", 0, func() {
			offsets.DropLeaked(team, noisy, valid.Voids, fitted.Basis.Model)
		}},
		{"cosines", 0.06, filterCosines},
		{"reweigh", 0.05, func() {
			fit.Reweigh(team, data, offsets, fitted, denoised, noisy)
		}},
		{"refine", 0.1, func() {
			fitted.Basis = subspace.Refine(team, fitted.Basis, data.Cleaned, denoised, valid.Voids, data.Bands.Facts)
			result.Rank = fitted.Basis.Model.Rank
			project()
			filterCosines()
		}},
		{"shared", 0.02, func() {
			dropped := offsets.DropShared(team, data.Cleaned, noisy, valid, fitted.Basis.Model)
			if dropped {
				filterCosines()
			}
			result.StripeAngle = offsets.Angle()
		}},
		{"groups", 0.24, func() {
			denoised = groups.Filter(ctx, team, noisy, denoised, valid.Voids, noise(), &memory.maps.Spare)
		}},
		{"unshrink", 0.01, func() {
			unshrink.Apply(team, denoised, noisy, valid.Voids)
		}},
		{"restore", 0.05, func() {
			restore.Write(team, data.Observed, restore.Input{
				Cleaned: data.Cleaned, Params: data.Bands.Params, Model: fitted.Basis.Model, Denoised: denoised, Strength: o.Strength,
			})
			if offsets.Turned {
				stripes.Turn(team, data.Observed, data.Cleaned) // back into the memory of c
			}
		}},
	}
}

// measureBands returns what the fit starts from.
func (s *Solver) measureBands(c *cube.Cube, valid mask.Mask, scene Scene, o Options) fit.Input {
	table := bands.Measure(s.team, c, valid, scene.statistics.Units, &s.memory.sample)
	return fit.Input{
		Observed: c,
		Cleaned:  s.memory.cleaned.CubeLike(c),
		Mask:     valid,
		Bands:    table,
		Loan:     scene.statistics.Lend(table.Params, valid.Pixels),
		Rank:     o.rankRule(),
	}
}
