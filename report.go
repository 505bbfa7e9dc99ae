package hsiclean

import (
	"context"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"

	"hsiclean/internal/app/report"
	"hsiclean/internal/base/fault"
	"hsiclean/internal/scene"
)

// writeReport compares the input with the output as it is stored.
func writeReport(ctx context.Context, f *files, input scene.Scene, summary *Summary) (warnings []string, err error) {
	debug.FreeOSMemory()
	run := report.Run{
		Figures: report.Figures{
			Program:       Version,
			Input:         filepath.Base(f.sourceName),
			Output:        filepath.Base(f.outputName),
			Settings:      summary.Settings,
			Rank:          summary.Rank,
			StripeAngle:   summary.StripeAngle,
			Repaired:      summary.Repaired,
			DeadLineCount: summary.DeadLineCount,
			Notes:         append(f.source.Notes(), summary.Notes...),
		},
		Before:  f.source,
		After:   f.output.Written(),
		Used:    input.Used,
		Noise:   summary.Noise,
		Colours: colourBands(f.source),
	}
	for _, line := range summary.DeadLines {
		run.DeadLines = append(run.DeadLines, report.DeadLine(line))
	}
	if len(input.Used) > 0 {
		run.Crop, err = input.FullestWindow(ctx, report.CropSide)
		if err != nil {
			return nil, err
		}
	}
	asJSON := strings.EqualFold(filepath.Ext(f.reportName), ".json")
	content, err := run.Render(ctx, asJSON)
	if err != nil {
		return nil, err
	}
	if err := os.WriteFile(f.report.Data(), content, 0o666); err != nil {
		return nil, fault.Writing(f.reportName, err)
	}
	return run.Warnings, nil
}
