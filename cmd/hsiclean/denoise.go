package main

import (
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"hsiclean"
	"hsiclean/adaptive"
	"hsiclean/gdalio"
	"hsiclean/internal/app/batch"
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/base/text"
	"hsiclean/internal/format/bandlist"
)

func denoiseCommand() *cli.Command {
	return &cli.Command{
		Name: "denoise", Usage: "remove the noise from one raster", ArgsUsage: "IN OUT",
		Description: `Reads ENVI, GeoTIFF, MAT, Hyperion products and whatever else GDAL opens. Writes GeoTIFF (.tif),
ENVI (.img, .bsq, .bil, .bip) or netCDF (.nc), with the georeferencing and band metadata. Nothing needs tuning.

Examples:
  hsiclean denoise scene.hdr clean.tif
  hsiclean denoise EO1H0380352003173110PF_1T.ZIP clean.tif --drop-bad-bands --report clean.html
  hsiclean denoise scene.tif trial.tif --window 0,500,256,256 --strength 0.7 --residual removed.tif
  hsiclean denoise scene.tif clean.tif --uncertainty sigma.tif --flags flags.tif
  hsiclean denoise core.hdr reflectance.tif --dark DARKREF_core.hdr --white WHITEREF_core.hdr
  hsiclean denoise --method srlrtr --preset real PaviaU.mat clean.bsq`,
		Flags:  denoiseFlags(func(example string) string { return "to `FILE`, such as " + example }),
		Action: func(c *cli.Context) error { return runJob(c, hsiclean.Adaptive) },
	}
}

func runJob(c *cli.Context, defaultMethod hsiclean.Method) error {
	names, err := files(c, 2)
	if err != nil {
		return err
	}
	show, err := newDisplay(c)
	if err != nil {
		return err
	}
	options, err := jobOptions(c, defaultMethod)
	if err != nil {
		return err
	}
	if err := options.Validate(); err != nil {
		return err
	}
	options.Progress = show.update
	options.Threads = parallel.Threads(options.Threads)
	fitRuntime(options.Threads, options.Memory)
	start := time.Now()
	summary, err := hsiclean.Denoise(c.Context, names[0], names[1], options)
	if show.clear(); err != nil {
		failure := batch.Event{Event: "error", Message: err.Error()}
		if short, ok := errors.AsType[*hsiclean.MemoryError](err); ok {
			failure.NeededMemory = short.Needed
		}
		show.send(failure)
		return err
	}
	show.send(batch.Event{Event: "summary", Summary: summary})
	show.say("Wrote %s: %s, in %.1f s", names[1], text.Size(summary.Columns, summary.Rows, summary.Bands), time.Since(start).Seconds())
	for _, line := range describeRun(summary) {
		show.say("  %s", line)
	}
	for _, warning := range summary.Warnings {
		show.warn("%s", warning)
	}
	return nil
}

func fitRuntime(threads int, memory int64) {
	debug.SetMemoryLimit(hsiclean.HeapLimit(memory))
	buffer.PaceCollector()
	// With no processor to spare, Go's monitor keeps handing ours away during kernel calls, which costs a sixth of the time.
	runtime.GOMAXPROCS(min(threads, runtime.NumCPU()) + 1)
}

func describeRun(s *hsiclean.Summary) (lines []string) {
	if s.Noise != nil {
		lines = append(lines, fmt.Sprintf("rank %d, noise %.3g (median band), %.2f%% of samples repaired", s.Rank, s.MedianNoise, 100*s.Repaired))
		lines = append(lines, describeFaults(s.Faults)...)
		if s.DeadLineCount > 0 {
			lines = append(lines, fmt.Sprintf("dead lines: %d", s.DeadLineCount))
		}
	} else if s.Iterations > 0 {
		lines = append(lines, fmt.Sprintf("rank %d, %s", s.Rank, text.Count(s.Iterations, "iteration")))
	}
	if len(s.Skipped) > 0 && s.Method != hsiclean.None {
		lines = append(lines, "bands passed through: "+describeSkipped(s.Skipped))
	}
	for _, note := range s.Notes {
		lines = append(lines, "note: "+note)
	}
	return lines
}

// describeFaults has a line for stripes only if there are some.
func describeFaults(faults []adaptive.Fault) (lines []string) {
	var stripes, others []string
	for _, fault := range faults {
		if fault.IsStripes() {
			stripes = append(stripes, fault.String())
		} else {
			others = append(others, fault.String())
		}
	}
	if stripes != nil {
		lines = append(lines, "stripes: "+strings.Join(stripes, ", "))
	}
	if others != nil {
		lines = append(lines, "also found: "+strings.Join(others, ", "))
	}
	return lines
}

func describeSkipped(skipped []hsiclean.SkippedBand) string {
	var reasons []gdalio.Skip
	bands := map[gdalio.Skip][]int{}
	for _, s := range skipped {
		if bands[s.Reason] = append(bands[s.Reason], s.Band); !slices.Contains(reasons, s.Reason) {
			reasons = append(reasons, s.Reason)
		}
	}
	var parts []string
	for _, reason := range reasons {
		parts = append(parts, fmt.Sprintf("%s (%s)", bandlist.Format(bands[reason]), strings.Replace(string(reason), "bbl", "marked bad in bbl", 1)))
	}
	return strings.Join(parts, "; ")
}
