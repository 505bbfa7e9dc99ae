package hsiclean

import (
	"context"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"

	"hsiclean/internal/app/report"
	"hsiclean/internal/base/fault"
	"hsiclean/internal/scene"
)

// writeReport compares the input with the output as it is stored. The findings are in the units that bands are read in.
func writeReport(ctx context.Context, f *files, held contents, summary *Summary, found scene.Findings, keepsNoise bool) (err error) {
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
			Faults:        summary.Faults,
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
		KeepsNoise: keepsNoise,
		Colours:    colourBands(f.source, held.skips),
	}
	if found.Loss != nil {
		run.Lost = found.Loss.Tiles
	}
	if held.scales != nil {
		run.Notes = append(run.Notes, "the bands were shifted and scaled to fit float32, and this report shows them so")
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
	asJSON := strings.EqualFold(filepath.Ext(f.reportName), ".json")
	content, err := run.Render(ctx, asJSON)
	if err != nil {
		return err
	}
	if err := os.WriteFile(f.report.Data(), content, 0o666); err != nil {
		return fault.Writing(f.reportName, err)
	}
	return nil
}
