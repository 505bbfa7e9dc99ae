package hsiclean

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"hsiclean/adaptive"
	"hsiclean/calibration"
	"hsiclean/gdalio"
	"hsiclean/internal/app/report"
	"hsiclean/internal/base/fault"
	"hsiclean/internal/base/publish"
	"hsiclean/internal/scene"
	"hsiclean/internal/scene/archive"
)

// MeasureOptions control Measure. The zero value measures, and writes nothing.
type MeasureOptions struct {
	// Input applies to every scene.
	Input gdalio.OpenOptions
	// Mask is as in Options: the pixels that it marks are not measured.
	Mask string
	// StripeAngle is as in adaptive.Options.
	StripeAngle *float64
	// Threads and Memory are as in Options.
	Threads int
	Memory  int64

	// Save, if set, names the .npz file for the calibration, and Report an .html or .json report.
	Save, Report string
	// Overwrite lets those replace files.
	Overwrite bool

	// Progress, if set, is called after each scene.
	Progress func(Progress)
}

// Measure pools some scenes of one instrument, in memory that does not grow with their number. It changes none of them.
func Measure(ctx context.Context, sources []string, o MeasureOptions) (*calibration.Measurement, error) {
	if err := o.validate(len(sources)); err != nil {
		return nil, err
	}
	saved, err := claim(o.Save, sources, o.Overwrite)
	if err != nil {
		return nil, err
	}
	defer saved.Close()
	page, err := claim(o.Report, sources, o.Overwrite)
	if err != nil {
		return nil, err
	}
	defer page.Close()
	var pooled archive.Archive
	var notes, warnings []string
	shown := progress{report: o.Progress}
	for i, name := range sources {
		held, err := addScene(ctx, &pooled, name, o)
		if err != nil {
			return nil, err
		}
		notes, warnings = archive.AddRemarks(notes, held.notes), archive.AddRemarks(warnings, held.warnings)
		shown.advance(StageMeasuring, float64(i+1)/float64(len(sources)))
	}
	found := pooled.Result()
	found.Notes, found.Warnings = append(found.Notes, notes...), append(found.Warnings, warnings...)
	err = commitWith(page, func(w io.Writer) error { return report.WriteMeasurement(w, o.Report, Version, sources, found) })
	if err == nil {
		err = commitWith(saved, found.Calibration.Encode)
	}
	if err != nil {
		return nil, err
	}
	return found, nil
}

func (o MeasureOptions) limits() scene.Limits {
	return scene.Limits{Threads: o.Threads, Memory: o.Memory}
}

func (o MeasureOptions) validate(scenes int) error {
	if scenes == 0 {
		return fault.Usage("there is no scene to measure; name one or more")
	}
	if o.Save != "" && !strings.EqualFold(filepath.Ext(o.Save), ".npz") {
		return fault.Usage("the calibration %s would be a NumPy archive; end its name in .npz", o.Save)
	}
	if err := (adaptive.Options{StripeAngle: o.StripeAngle}).Validate(); err != nil {
		return fault.Usage("%w", err)
	}
	return cmp.Or(o.limits().Validate(), checkReportName(o.Report))
}

// claim returns nil for no name.
func claim(name string, inputs []string, overwrite bool) (*publish.Draft, error) {
	if name == "" {
		return nil, nil
	}
	if err := publish.CheckTarget(name, inputs, overwrite); err != nil {
		return nil, err
	}
	return publish.Begin(name, "")
}

// commitWith takes nil.
func commitWith(draft *publish.Draft, write func(io.Writer) error) error {
	if draft == nil {
		return nil
	}
	var content bytes.Buffer
	if err := write(&content); err != nil {
		return err
	}
	return draft.CommitBytes(content.Bytes())
}

func addScene(ctx context.Context, pooled *archive.Archive, name string, o MeasureOptions) (held contents, err error) {
	source, err := gdalio.Open(name, o.Input)
	if err != nil {
		return held, err
	}
	defer source.Close()
	var masks known
	defer masks.close()
	if err := masks.open(source, "", "", o.Mask); err != nil {
		return held, err
	}
	inputs := slices.Concat(source.Files(), masks.files())
	if err := cmp.Or(publish.CheckNotInput(o.Save, inputs), publish.CheckNotInput(o.Report, inputs)); err != nil {
		return held, err
	}
	limits := o.limits().WithDefaults()
	resources := gdalio.Resources{Threads: limits.Threads, Memory: limits.Memory - scene.ProcessMemory}
	folder := ""
	if o.Save != "" {
		folder = filepath.Dir(o.Save)
	}
	if err := source.Prepare(ctx, folder, resources); err != nil {
		return held, err
	}
	if held, err = findContents(ctx, source, o.Input, limits.Threads); err != nil {
		return held, err
	}
	held.useDetectors(source)
	if err := cmp.Or(held.checkUnshifted(name), held.useMarks(ctx, source, &masks, folder, resources)); err != nil {
		return held, err
	}
	held.notes = append(source.Notes(), held.notes...)
	in := archive.Input{Scene: held.scene, Selection: selectionOf(source), Spectra: spectraOf(source, o.StripeAngle).Known}
	if references := source.References(); references != nil {
		in.Dead = references.Dead
	}
	if err := pooled.Add(ctx, in, limits); err != nil {
		return held, asMemoryError(name, fmt.Errorf("%s: %w", name, err))
	}
	return held, nil
}
