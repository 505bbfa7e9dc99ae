package hsiclean

import (
	"context"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"

	"hsiclean/cube"
	"hsiclean/internal/app/report"
	"hsiclean/internal/base/fault"
)

// writeReport compares the input with the output as it is stored.
func (j *job) writeReport(ctx context.Context, destination string) (err error) {
	if j.report == nil {
		return nil
	}
	debug.FreeOSMemory()
	run := report.Run{
		Figures: report.Figures{
			Program: Version, Input: filepath.Base(j.name), Output: filepath.Base(destination), Settings: j.summary.Settings,
			Rank: j.summary.Rank, StripeAngle: j.summary.StripeAngle, Repaired: j.summary.Repaired,
			DeadLineCount: j.summary.DeadLineCount, Notes: append(j.source.Notes(), j.summary.Notes...),
		},
		Before: j.source, After: j.output.Written(), Used: j.used, Noise: j.summary.Noise, Colours: colourBands(j.source),
	}
	for _, line := range j.summary.DeadLines {
		run.DeadLines = append(run.DeadLines, report.DeadLine(line))
	}
	if whole := j.whole(); len(j.used) > 0 {
		size := cube.Window{Width: min(whole.Width, report.CropSide), Height: min(whole.Height, report.CropSide)}
		if run.Crop, err = j.fullestWindow(ctx, size); err != nil {
			return err
		}
	}
	content, err := run.Render(ctx, strings.EqualFold(filepath.Ext(j.Report), ".json"))
	if err != nil {
		return err
	}
	j.summary.Warnings = run.Warnings
	if err := os.WriteFile(j.report.Data(), content, 0o666); err != nil {
		return fault.Writing(j.Report, err)
	}
	return nil
}
