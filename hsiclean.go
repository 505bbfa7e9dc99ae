// Package hsiclean removes Gaussian noise, impulses, dead lines and stripes from hyperspectral rasters.
//
// Denoise goes from file to file, in bounded memory, and keeps the georeferencing and band metadata.
// For a cube in memory, use the packages adaptive or srlrtr, which do not need GDAL.
package hsiclean

import (
	"context"
	"path/filepath"
	"runtime/debug"
	"slices"

	"hsiclean/cube"
	"hsiclean/gdalio"
	"hsiclean/internal/base/fault"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/base/publish"
)

// Version is recorded in every output.
const Version = "0.2.0"

// Denoise reads the raster `source`, and writes it to `destination` without its noise.
// Outputs appear only when all of them are complete. The source is never changed.
func Denoise(ctx context.Context, source, destination string, o Options) (*Summary, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	if err := o.checkNames(destination); err != nil {
		return nil, err
	}
	j := &job{Options: o, name: source, progress: progress{report: o.Progress}}
	if j.Threads = parallel.Threads(o.Threads); j.Memory == 0 {
		j.Memory = DefaultMemory()
	}
	defer j.close()
	for _, step := range []func() error{
		func() error { return j.open(destination) },
		func() error { return j.prepare(ctx) },
		func() error { return j.solve(ctx) },
		func() error { return j.subtract(ctx) },
		func() error { return j.writeReport(ctx, destination) },
		func() error { return j.finish(ctx) },
	} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	j.summary.Notes = slices.Insert(j.summary.Notes, 0, j.source.Notes()...)
	return &j.summary, nil
}

// job is one call of Denoise.
type job struct {
	Options
	name             string
	source           *gdalio.Source
	output, residual *gdalio.Output
	report           *publish.Draft

	used, passed []int // the bands to denoise, and those to copy
	plan         plan
	origins      []cube.Window // where the solved part of each tile starts
	progress     progress
	summary      Summary
}

func (o Options) residualOptions() gdalio.CreateOptions {
	return gdalio.CreateOptions{Overwrite: o.Output.Overwrite, Sync: o.Output.Sync}
}

// Files lists what Denoise would write for this destination.
func (o Options) Files(destination string) ([]string, error) {
	files, err := o.Output.Files(destination)
	if err == nil && o.Residual != "" {
		var more []string
		more, err = o.residualOptions().Files(o.Residual)
		files = append(files, more...)
	}
	if o.Report != "" {
		files = append(files, o.Report)
	}
	return files, err
}

func (o Options) checkNames(destination string) error {
	files, err := o.Files(destination)
	seen := map[string]bool{}
	for _, name := range files {
		full, _ := filepath.Abs(name)
		if seen[full] && err == nil {
			return fault.Usage("two outputs would both write %s; give them different names", name)
		}
		seen[full] = true
	}
	return err
}

// open claims every output before any slow work.
func (j *job) open(destination string) (err error) {
	if j.source, err = gdalio.Open(j.name, j.Input); err != nil {
		return err
	}
	if j.output, err = gdalio.Create(destination, j.source, j.Output); err != nil {
		return err
	}
	if j.Residual != "" {
		if j.residual, err = gdalio.CreateDifference(j.Residual, j.source, j.residualOptions()); err != nil {
			return err
		}
	}
	if j.Report != "" {
		if err = publish.CheckTarget(j.Report, j.source.Files(), j.Output.Overwrite); err == nil {
			j.report, err = publish.Begin(j.Report, "")
		}
	}
	return err
}

func (j *job) outputs() []*gdalio.Output {
	if j.residual == nil {
		return []*gdalio.Output{j.output}
	}
	return []*gdalio.Output{j.output, j.residual}
}

func (j *job) resources(stage string, from, to float64) gdalio.Resources {
	return gdalio.Resources{Threads: j.Threads, Memory: j.Memory - processMemory, Progress: j.progress.stage(stage, from, to)}
}

func (j *job) prepare(ctx context.Context) (err error) {
	// A first plan, for the bands not known to be bad, refuses a hopeless budget at once.
	good := 0
	for _, band := range j.source.Bands() {
		if band.Good == nil || *band.Good {
			good++
		}
	}
	if j.plan, err = j.makePlan(good); err != nil {
		return err
	}
	if err := j.source.Prepare(ctx, j.output.Folder(), j.resources(StageReading, 0, 0.1)); err != nil {
		return err
	}
	j.summary = newSummary(j.source, j.method())
	for band, skip := range j.source.Skips() {
		if skip == "" && j.method() != None {
			j.used = append(j.used, band)
		} else {
			j.passed = append(j.passed, band)
		}
	}
	recorded := j.Options
	if recorded.Tile, recorded.Overlap = 0, nil; j.plan.layout.Count() > 1 && len(j.used) > 0 {
		recorded.Tile, recorded.Overlap = j.plan.tile, &j.plan.overlap
	}
	j.summary.Settings = recorded.Settings()
	for _, out := range j.outputs() {
		if err := out.Start(ctx, Version, j.summary.Settings); err != nil {
			return err
		}
	}
	return nil
}

func (j *job) whole() cube.Window {
	_, rows, columns := j.source.Size()
	return cube.Window{Width: columns, Height: rows}
}

// finish publishes only when every file is complete, the main output last.
func (j *job) finish(ctx context.Context) error {
	if j.output.Memory() > 0 || j.residual != nil {
		debug.FreeOSMemory() // GDAL is about to need what the solvers held
	}
	outputs := j.outputs()
	for i, out := range outputs {
		share := 0.1 / float64(len(outputs))
		if err := out.Finish(ctx, j.resources(StageWriting, 0.9+share*float64(i), 0.9+share*float64(i+1))); err != nil {
			return err
		}
	}
	if j.report != nil {
		if err := j.report.Commit(); err != nil {
			return err
		}
	}
	if j.residual != nil {
		if err := j.residual.Commit(); err != nil {
			return err
		}
	}
	if err := j.output.Commit(); err != nil {
		return err
	}
	j.progress.stage(StageWriting, 1, 1)(1)
	return nil
}

func (j *job) close() {
	j.report.Close()
	for _, out := range j.outputs() {
		if out != nil {
			out.Close()
		}
	}
	if j.source != nil {
		j.source.Close()
	}
}
