package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/urfave/cli/v2"

	"hsiclean"
	"hsiclean/calibration"
	"hsiclean/internal/app/batch"
	"hsiclean/internal/app/report"
	"hsiclean/internal/base/fault"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/base/text"
	"hsiclean/internal/format/bandlist"
)

func measureCommand() *cli.Command {
	unused := []string{"drop-bad-bands", "crs"}
	reading := slices.DeleteFunc(inputFlags(), func(flag cli.Flag) bool { return slices.Contains(unused, flag.Names()[0]) })
	return &cli.Command{
		Name: "measure", Usage: "measure an instrument's noise, stripes, dead detectors and smile", ArgsUsage: "IN...",
		Description: `Takes scenes of one instrument, or folders of them, and changes none. Only the detectors repeat from scene to
scene, so three or more of different ground give a calibration for denoise and batch to start from.

Examples:
  hsiclean measure scene.hdr
  hsiclean measure archive/ --save sensor.npz --report sensor.html`,
		Flags: slices.Concat(reading, referenceFlags(), resourceFlags(), []cli.Flag{
			instrument.text("mask", "do not measure the pixels that are not 0 in the raster `FILE`"),
			stripeAngleFlag(),
			archive.repeated("include", "in folders, take only the scenes that match `PATTERN`"),
			archive.repeated("exclude", "in folders, leave out the scenes that match `PATTERN`"),
			output.text("save", "write the calibration to `FILE`, which ends in .npz"),
			output.text("report", "write a report to `FILE`, which ends in .html or .json"),
			output.toggle("overwrite", "replace an existing output"),
			jsonFlag(), quietFlag(),
		}),
		Action: runMeasure,
	}
}

func runMeasure(c *cli.Context) error {
	if _, err := files(c, max(c.NArg(), 1)); err != nil {
		return err
	}
	if c.Bool("json") && c.String("progress") == "json" {
		return fault.Usage("--json and --progress json would both print; give one")
	}
	show, err := newDisplay(c)
	if err != nil {
		return err
	}
	job, err := jobOptions(c, hsiclean.Adaptive)
	if err != nil {
		return err
	}
	sources, err := scenesAmong(c.Args().Slice(), c.StringSlice("include"), c.StringSlice("exclude"), []string{job.Mask, job.Input.Dark, job.Input.White})
	if err != nil {
		return err
	}
	fitRuntime(parallel.Threads(job.Threads), job.Memory)
	found, err := hsiclean.Measure(c.Context, sources, hsiclean.MeasureOptions{
		Input: job.Input, Mask: job.Mask, StripeAngle: job.Adaptive.StripeAngle, Threads: job.Threads, Memory: job.Memory,
		Save: c.String("save"), Report: job.Report, Overwrite: job.Output.Overwrite, Progress: show.update,
	})
	if show.clear(); err != nil {
		show.send(batch.Event{Event: "error", Message: err.Error()})
		return err
	}
	show.send(batch.Event{Event: "summary", Measurement: found})
	if c.Bool("json") {
		err = printJSON(found)
	} else if !show.quiet && !show.asJSON {
		printBands(found.Bands)
		printFindings(found)
	}
	for _, warning := range found.Warnings {
		show.warn("%s", warning)
	}
	return err
}

// scenesAmong replaces each folder by the scenes in it, and names each scene once.
func scenesAmong(names, include, exclude, except []string) (scenes []string, err error) {
	seen := map[string]bool{}
	for _, name := range names {
		found := []string{name}
		if info, err := os.Stat(name); err == nil && info.IsDir() {
			if found, err = batch.Find(name, include, exclude, except); err != nil {
				return nil, err
			}
		}
		for _, scene := range found {
			if full, _ := filepath.Abs(scene); !seen[full] {
				scenes, seen[full] = append(scenes, scene), true
			}
		}
	}
	return scenes, nil
}

func printBands(bands []calibration.Band) {
	optional := func(format string, v *float64) string {
		if v == nil {
			return "-"
		}
		return fmt.Sprintf(format, *v)
	}
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintf(table, "band\tnm\tsignal\tnoise\tSNR\tstripes\tsmile nm\t  dead columns, from 0\n")
	for _, b := range bands {
		if b.Noise > 0 {
			fmt.Fprintf(table, "%d\t%s\t%.4g\t%.3g\t%.1f\t%.3g\t%s\t%s\n", b.Number, optional("%.1f", b.Wavelength),
				b.Signal, b.Noise, b.SNR, b.Stripes, optional("%.2f", b.Smile), strings.TrimRight("  "+bandlist.Format(b.Dead), " "))
		}
	}
	_ = table.Flush()
}

func printFindings(m *calibration.Measurement) {
	lines := []string{fmt.Sprintf("Measured %s, with %d detectors in each of %s", text.Count(m.Scenes, "scene"), m.Columns, text.Count(len(m.Bands), "band"))}
	lines = append(lines, "bands not worth keeping: "+cmp.Or(bandlist.Format(report.UnfitBands(m.Bands)), "none"))
	dead := 0
	for _, band := range m.Bands {
		dead += len(band.Dead)
	}
	lines = append(lines, fmt.Sprintf("dead detectors: %d", dead))
	lines = append(lines, describeFaults(m.Faults)...)
	if m.Smile != nil {
		lines = append(lines, fmt.Sprintf("smile: %.2f ± %.2f nm across the track", *m.Smile, *m.SmileError))
	}
	for _, note := range m.Notes {
		lines = append(lines, "note: "+text.OneLine(note))
	}
	fmt.Println(strings.Join(lines, "\n  "))
}
