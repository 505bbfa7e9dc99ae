// Package hsiclean removes Gaussian noise, impulses, dead lines and stripes from hyperspectral rasters.
//
// Denoise goes from file to file, in bounded memory, and keeps the georeferencing and band metadata.
// For a cube in memory, use the package pipeline, which does not need GDAL.
package hsiclean

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"hsiclean/gdalio"
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/scene"
)

// Version is recorded in every output.
const Version = "0.3.0"

// Denoise reads the raster `source`, and writes it to `destination` without its noise.
// Outputs appear only when all of them are complete. The source is never changed.
func Denoise(ctx context.Context, source, destination string, o Options) (*Summary, error) {
	chosen, err := o.validMethod()
	if err != nil {
		return nil, err
	}
	if err := o.checkNames(destination); err != nil {
		return nil, err
	}
	files, err := openFiles(source, destination, o)
	if err != nil {
		return nil, err
	}
	defer files.close()
	j := &job{options: o, method: chosen, limits: o.limits().WithDefaults(), files: files, progress: progress{report: o.Progress}}
	return j.run(ctx)
}

// job is what one call of Denoise was given. What its steps find passes from one to the next in run.
type job struct {
	options  Options
	method   scene.Method
	limits   scene.Limits
	files    *files
	progress progress
}

func (j *job) run(ctx context.Context) (*Summary, error) {
	source := j.files.source
	// Planning comes before reading, to refuse a hopeless budget at once.
	plan, err := makePlan(j.files, j.method, j.limits, j.options.Desmile)
	if err != nil {
		return nil, err
	}
	defer readMap(source, j.limits.Threads)()
	buffer.WidenPages(plan.Spare)
	if err := source.Prepare(ctx, j.files.output.Folder(), j.resources(readingSpan)); err != nil {
		return nil, err
	}
	held, err := j.contents(ctx)
	if err != nil {
		return nil, err
	}
	input := held.scene
	passed := held.passed()
	settings := recordedSettings(j.options, input, plan)
	if err := j.files.start(ctx, settings); err != nil {
		return nil, err
	}
	found, gathered, err := j.writeOutput(ctx, input, passed, plan)
	if err != nil {
		return nil, err
	}
	summary := newSummary(source, held, j.options, settings, held.inFileUnits(found))
	summary.Inputs = append(summary.Inputs, j.files.known.files()...)
	if j.files.residual != nil {
		if err := writeResidual(ctx, j.files, input, passed, j.limits.Threads); err != nil {
			return nil, err
		}
	}
	if j.files.report != nil {
		if err := j.writeReport(ctx, held, summary, found, gathered); err != nil {
			return nil, err
		}
	}
	if err := j.files.finish(ctx, j.resources(writingSpan)); err != nil {
		return nil, err
	}
	if err := j.files.commit(); err != nil {
		return nil, err
	}
	j.progress.complete()
	summary.Notes = slices.Insert(summary.Notes, 0, source.Notes()...)
	return summary, nil
}

// readMap hides the loading of GDAL, which an ENVI source puts off, behind the first steps. They leave cores idle.
func readMap(source *gdalio.Source, threads int) (wait func()) {
	const runtimeThreads = 4
	if threads == 1 {
		source.Placement()
		return func() {}
	}
	parallel.StartThreads(min(threads, runtime.NumCPU()) + runtimeThreads) // none can start while a library loads
	var reading sync.WaitGroup
	reading.Go(func() { source.Placement() })
	return reading.Wait
}

func (j *job) resources(part span) gdalio.Resources {
	return gdalio.Resources{Threads: j.limits.Threads, Memory: j.limits.Memory - scene.ProcessMemory, Progress: j.progress.within(part)}
}

func (j *job) contents(ctx context.Context) (contents, error) {
	if j.options.copies() {
		return copiedContents(j.files.source), nil
	}
	held, err := findContents(ctx, j.files.source, j.options.Input, j.limits.Threads)
	if err != nil {
		return held, err
	}
	resources := j.resources(readingSpan)
	resources.Progress = nil // the samples have used up that span
	source, folder := j.files.source, j.files.output.Folder()
	held.useDetectors(source)
	if !j.options.methodOptions().Copies() { // which repairs only what the user has marked
		if err := held.useFlags(ctx, source, folder, resources); err != nil {
			return held, err
		}
	}
	if err := held.useMarks(ctx, source, &j.files.known, folder, resources); err != nil {
		return held, err
	}
	if j.options.Calibration == "" && !j.options.Desmile {
		return held, nil
	}
	err = held.useInstrument(source, &j.files.known, j.options.Desmile, j.options.Adaptive.StripeAngle)
	return held, cmp.Or(err, held.checkUnshifted(j.files.sourceName))
}

// writeOutput copies the bands that pass through, and denoises the others.
func (j *job) writeOutput(ctx context.Context, input scene.Scene, passed []int, plan scene.Plan) (found scene.Findings, gathered evidence, err error) {
	output, layers := j.files.output, present(j.files.uncertainty, j.files.flags)
	for _, layer := range layers {
		if err := layer.Copy(ctx, passed, gdalio.Resources{Threads: j.limits.Threads}); err != nil {
			return found, gathered, err
		}
	}
	if len(input.Used) == 0 {
		if !j.options.copies() {
			found.Notes = []string{scene.NothingToDenoise}
		}
		return found, gathered, output.Copy(ctx, passed, j.resources(copyingSpan))
	}
	if err := output.Copy(ctx, passed, gdalio.Resources{Threads: j.limits.Threads}); err != nil {
		return found, gathered, err
	}
	err = buffered(ctx, append(layers, output), plan.Spare, func() error {
		measured, err := scene.Measure(ctx, input, j.method, plan, j.progress.within(denoisingSpan))
		if err != nil {
			return err
		}
		if j.files.report == nil {
			found, err = measured.ApplyWithLayers(ctx, output, j.files.layers())
		} else {
			found, gathered, err = applyForReport(ctx, measured, input.Size, output, j.files.layers())
		}
		return err
	})
	failure, unsolved := errors.AsType[*scene.SolveError](err)
	if unsolved {
		return found, gathered, fmt.Errorf("%s: %w", j.files.sourceName, failure.Err)
	}
	return found, gathered, err
}

// buffered is Output.Buffered for several rasters, which share the bytes.
func buffered(ctx context.Context, rasters []*gdalio.Output, bytes int64, write func() error) error {
	if len(rasters) == 0 {
		return write()
	}
	share := bytes / int64(len(rasters))
	return rasters[0].Buffered(ctx, share, func() error { return buffered(ctx, rasters[1:], bytes-share, write) })
}
