package hsiclean

import (
	"context"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"

	"hsiclean/cube"
	"hsiclean/internal/app/report"
	"hsiclean/internal/base/fault"
	"hsiclean/internal/scene"
	"hsiclean/internal/scene/method"
)

// evidence is what a report needs of the solving, besides its findings.
type evidence struct {
	tally       *report.Tally
	instruments []report.Instrument
}

// applyForReport is ApplyWithLayers, and also gathers the evidence. That is not planned for, because a report must not change the tiles.
func applyForReport(ctx context.Context, measured *scene.Measurement, size scene.Size, out scene.Writer, layers scene.Layers) (scene.Findings, evidence, error) {
	e := evidence{tally: report.NewTally(size)}
	instruments := method.Instruments(measured)
	layers.Flags = bothLayers(layers.Flags, e.tally.AddFlags)
	layers.Uncertainty = bothLayers(layers.Uncertainty, e.tally.AddUncertainty) // a method that has none gives NaN
	found, err := measured.ApplyWithLayers(ctx, out, layers)
	for _, instrument := range instruments {
		e.instruments = append(e.instruments, report.NewInstrument(instrument.Bands, instrument.Model))
	}
	return found, e, err
}

// bothLayers takes a first that may be nil.
func bothLayers[T any](first, second scene.Layer[T]) scene.Layer[T] {
	if first == nil {
		return second
	}
	return func(ctx context.Context, w cube.Window, bands []int, threads int, fill func(band, row, column int, line []T)) error {
		if err := first(ctx, w, bands, threads, fill); err != nil {
			return err
		}
		return second(ctx, w, bands, threads, fill)
	}
}

// writeReport compares the input with the output as it is stored. The findings are in the units that bands are read in.
func (j *job) writeReport(ctx context.Context, held contents, summary *Summary, found scene.Findings, gathered evidence) (err error) {
	f := j.files
	input := held.scene
	debug.FreeOSMemory()
	written := f.output.Written()
	run := report.Run{
		Figures: report.Figures{
			Program:       Version,
			Input:         filepath.Base(f.sourceName),
			Output:        filepath.Base(f.outputName),
			Settings:      summary.Settings,
			Rank:          summary.Rank,
			Faults:        report.Explain(summary.Faults),
			Instruments:   gathered.instruments,
			StripeAngle:   summary.StripeAngle,
			Repaired:      summary.Repaired,
			DeadLineCount: summary.DeadLineCount,
			Notes:         slices.Concat(f.source.Notes(), written.Notes(), summary.Notes),
			Warnings:      summary.Warnings,
		},
		Before:     f.source,
		After:      written,
		Used:       input.Used,
		Noise:      found.Noise,
		Skips:      held.skips,
		Measured:   input.Reader,
		KeepsNoise: j.options.Adaptive.RepairOnly,
		Tally:      gathered.tally,
		Steps:      f.output.Steps(),
		Threads:    j.limits.Threads,
		Colours:    colourBands(f.source, held.skips),
	}
	if found.Loss != nil {
		run.Lost = found.Loss.Tiles
	}
	asJSON := strings.EqualFold(filepath.Ext(f.reportName), ".json")
	if held.scales != nil && asJSON {
		run.Notes = append(run.Notes, "the bands were shifted and scaled to fit float32, and so are this report's figures, other than the physical ones")
	}
	for _, fallback := range summary.Fallbacks {
		run.Fallbacks = append(run.Fallbacks, report.Fallback(fallback))
	}
	for _, line := range summary.DeadLines {
		run.DeadLines = append(run.DeadLines, report.DeadLine(line))
	}
	if len(input.Used) > 0 {
		run.Crop, err = input.FullestWindow(ctx, report.CropSide)
		if err != nil {
			return err
		}
	}
	content, err := run.Render(ctx, asJSON)
	if err != nil {
		return err
	}
	if err := os.WriteFile(f.report.Data(), content, 0o666); err != nil {
		return fault.Writing(f.reportName, err)
	}
	return nil
}
