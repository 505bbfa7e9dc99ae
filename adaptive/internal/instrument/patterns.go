package instrument

import (
	"context"
	"math"
	"slices"
	"sync"

	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/fit"
	"hsiclean/adaptive/internal/instrument/detectors"
	"hsiclean/adaptive/internal/instrument/geometry"
	"hsiclean/adaptive/internal/instrument/pickup"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/sensor"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/base/parallel"
)

const (
	// searchSide bounds the window in which lines and waves are sought.
	searchSide = 160
	// faintestWave, in deviations of the noise, is the least that is worth removing.
	faintestWave = 0.05
	// Nearly every scene has some direction of its own, such as a road's, so slanted lines need this contrast to be tried.
	leastSlantedContrast = 3
)

// patterns are where faults may lie. Each has yet to prove itself.
type patterns struct {
	// faulty are the lines that the misfit shows most, or nil.
	faulty *sensor.Lines
	// slanted has at most one family nearer the columns and one nearer the rows.
	slanted []candidate
}

// search returns each view's findings, less those that are probably the scene's own. It reads nothing.
func (seen *firstFit) search(angle *float64, threads int) [][]geometry.Finding {
	if angle != nil {
		return [][]geometry.Finding{{geometry.Refine(seen.evidence[0], *angle, threads)}}
	}
	findings := make([][]geometry.Finding, len(seen.evidence))
	sceneLines := sync.OnceValue(func() []geometry.Finding { return geometry.Find(strongestMaps(seen.evidence[1]), threads) })
	isDoubtful := func(f geometry.Finding) bool {
		return !f.Lines.IsAxis() && (f.Contrast < leastSlantedContrast || followsScene(f, sceneLines()))
	}
	parallel.For(threads, len(findings), func(_, i int) {
		findings[i] = slices.DeleteFunc(geometry.Find(seen.evidence[i], threads), isDoubtful)
	})
	return findings
}

// dropSlanted is for a misfit that holds some of the scene, in which any straight road would pass for faulty lines.
func dropSlanted(findings [][]geometry.Finding) {
	for i := range findings {
		findings[i] = slices.DeleteFunc(findings[i], func(f geometry.Finding) bool { return !f.Lines.IsAxis() })
	}
}

// followLines extends the findings through the scene. It takes single faulty detectors from the first view alone.
func (r reader) followLines(ctx context.Context, model *sensor.Model, seen *firstFit, findings [][]geometry.Finding) (p patterns, err error) {
	clearest := -1.0
	for i, found := range findings {
		for _, f := range found {
			addsNothing := i > 0 && (f.Lines.IsAxis() || p.hasSlanted(f.Lines.Turned))
			if addsNothing {
				continue
			}
			lines, err := f.Extend(r.scene.Rows, r.scene.Columns, func(w cube.Window) (*cube.Cube, error) {
				one, err := r.evidence(ctx, model, seen.initial, seen.views[i:i+1], w)
				return one[0], err
			})
			if err != nil {
				return p, err
			}
			if !lines.IsAxis() {
				p.slanted = append(p.slanted, candidate{Lines: lines, settings: detectors.Settings{Resampled: f.Resampled}})
			}
			if i == 0 && f.Contrast > clearest {
				p.faulty, clearest = &lines, f.Contrast
			}
		}
	}
	return p, nil
}

// strongestMaps keeps those channels of the maps' evidence in which the scene outweighs any stripes.
func strongestMaps(evidence *cube.Cube) *cube.Cube {
	const strongest = 2
	kept := evidence.Clone()
	for row := range kept.Rows {
		for channel := strongest; channel < geometry.Channels; channel++ {
			clear(kept.Line(channel, row))
		}
	}
	return kept
}

// followsScene reports lines that the strongest maps show about as clearly, as they do roads, fields and crop rows.
func followsScene(f geometry.Finding, scene []geometry.Finding) bool {
	const sameAngle, aboutAsClear = 3, 0.5
	return slices.ContainsFunc(scene, func(own geometry.Finding) bool {
		apart := math.Abs(math.Remainder(own.Lines.Angle()-f.Lines.Angle(), 180))
		return apart < sameAngle && own.Contrast > aboutAsClear*f.Contrast
	})
}

func (p patterns) hasSlanted(turned bool) bool {
	return slices.ContainsFunc(p.slanted, func(f candidate) bool { return f.Lines.Turned == turned })
}

// evidence returns each view's images of a window, as package geometry takes them.
func (r reader) evidence(ctx context.Context, model *sensor.Model, initial fit.Cleaner, views []view, w cube.Window) ([]*cube.Cube, error) {
	images := make([]*cube.Cube, len(views))
	for i := range images {
		images[i] = cube.New(geometry.Channels+1, w.Height, w.Width)
	}
	for _, part := range r.scene.filledPanels(w, 0) {
		observed, err := r.panel(ctx, model, initial.Bands, part)
		if err != nil {
			return images, err
		}
		valid := mask.Find(r.team, observed)
		if valid.Pixels == 0 {
			continue
		}
		cleaned := r.memory.Cleaned.CubeLike(observed)
		initial.Clean(r.team, observed, cleaned, r.memory.Flags, valid)
		r.team.Each(part.Height, func(s *work.Scratch, row int) {
			maps := initial.Model.Analyse(s, work.Row(cleaned, row))
			for i, view := range views {
				out := work.Row(images[i], part.Y-w.Y+row).Block(0, part.X-w.X, geometry.Channels+1, part.Width)
				view.fill(out.Top(geometry.Channels), observed, r.memory.Flags, row, maps)
				for x, void := range valid.Voids.Row(row, part.Width) {
					if !void {
						out.Row(geometry.Channels)[x] = 1
					}
				}
			}
		})
	}
	for i, view := range views {
		if view.hasScene {
			keepDetail(r.team, images[i])
		}
	}
	return images, nil
}

// addWaves adds the spikes that are interference to the model. Each is removed before the next is tried, so none counts twice.
func (r reader) addWaves(ctx context.Context, model *sensor.Model, seen *firstFit) error {
	table := seen.cleaner.Bands
	candidates := make([][]sensor.Wave, len(seen.evidence))
	r.team.Each(len(candidates), func(_ *work.Scratch, i int) { candidates[i] = pickup.Find(seen.evidence[i], geometry.Channels) })
	for _, wave := range slices.Concat(candidates...) {
		c, err := r.panel(ctx, model, table, r.scene.around(r.blocks[0], panelSide))
		if err != nil {
			return err
		}
		strength := pickup.Confirm(wave, c, table.Params, len(r.team))
		if strength < faintestWave {
			continue
		}
		field, err := r.fitWave(ctx, model, table, wave)
		if err != nil {
			return err
		}
		field.Strength = strength
		model.PickUps = append(model.PickUps, field)
	}
	return nil
}

// fitWave goes through the whole scene once.
func (r reader) fitWave(ctx context.Context, model *sensor.Model, table bands.Table, wave sensor.Wave) (*sensor.PickUp, error) {
	_, across := panelGrid(r.scene.whole(), 0)
	field := &sensor.PickUp{Wave: wave, Rows: r.scene.Rows, Columns: r.scene.Columns, CellsAcross: across}
	for w := range panels(r.scene.whole(), 0) {
		c, err := r.panel(ctx, model, table, w)
		if err != nil {
			return nil, err
		}
		field.Cells = append(field.Cells, pickup.FitCell(wave, c, w, mask.Find(r.team, c).Pixels, table.Params, len(r.team)))
	}
	return field, nil
}
