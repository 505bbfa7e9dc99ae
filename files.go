package hsiclean

import (
	"context"
	"path/filepath"
	"runtime/debug"
	"slices"
	"sync"

	"hsiclean/gdalio"
	"hsiclean/internal/base/fault"
	"hsiclean/internal/base/publish"
	"hsiclean/internal/scene"
)

// Files lists what Denoise would write for this destination.
func (o Options) Files(destination string) ([]string, error) {
	names, err := o.Output.Files(destination)
	for _, side := range []string{o.Residual, o.Uncertainty, o.Flags} {
		if err == nil && side != "" {
			var more []string
			more, err = o.sideOptions().Files(side)
			names = append(names, more...)
		}
	}
	if o.Report != "" {
		names = append(names, o.Report)
	}
	return names, err
}

// sideOptions are those of the rasters beside the output.
func (o Options) sideOptions() gdalio.CreateOptions {
	return gdalio.CreateOptions{Overwrite: o.Output.Overwrite, Sync: o.Output.Sync, Ortho: o.Output.Ortho}
}

func (o Options) checkNames(destination string) error {
	names, err := o.Files(destination)
	if err != nil {
		return err
	}
	seen := map[string]bool{}
	for _, name := range names {
		full := throughLinks(name)
		if seen[full] {
			return fault.Usage("two outputs would both write %s; give them different names", name)
		}
		seen[full] = true
	}
	return nil
}

// throughLinks gives one spelling to a name, however its folder is reached.
func throughLinks(name string) string {
	folder, base := filepath.Split(name)
	resolved, err := filepath.EvalSymlinks(folder + ".")
	if err == nil {
		folder, _ = filepath.Abs(resolved)
		resolved, err = filepath.EvalSymlinks(folder) // the working folder may be a link too
	}
	if err != nil {
		resolved, _ = filepath.Abs(folder)
	}
	return filepath.Join(resolved, base)
}

// files are the source and the outputs of one job. All but the first output may be nil.
type files struct {
	sourceName, outputName, reportName string

	source                               *gdalio.Source
	known                                known
	output, residual, uncertainty, flags *gdalio.Output
	report                               *publish.Draft
	// closeSource waits for an earlier call.
	closeSource func()
}

// openFiles claims every output before any slow work.
func openFiles(sourceName, outputName string, o Options) (*files, error) {
	source, err := gdalio.Open(sourceName, o.Input)
	if err != nil {
		return nil, err
	}
	f := &files{sourceName: sourceName, outputName: outputName, reportName: o.Report, source: source, closeSource: sync.OnceFunc(source.Close)}
	err = f.known.open(source, o.Calibration, o.Defects, o.Mask)
	if err == nil && o.Desmile {
		err = checkWavelengths(sourceName, source)
	}
	if err == nil {
		err = f.claimOutputs(o)
	}
	if err != nil {
		f.close()
		return nil, err
	}
	return f, nil
}

func (f *files) claimOutputs(o Options) error {
	names, err := o.Files(f.outputName)
	if err != nil {
		return err
	}
	for _, name := range names {
		if err := publish.CheckNotInput(name, f.known.files()); err != nil {
			return err
		}
	}
	f.output, err = gdalio.Create(f.outputName, f.source, o.Output)
	if err != nil {
		return err
	}
	if o.Residual != "" {
		f.residual, err = gdalio.CreateDifference(o.Residual, f.source, o.sideOptions())
	}
	if err == nil && o.Uncertainty != "" {
		f.uncertainty, err = gdalio.CreateUncertainty(o.Uncertainty, f.output, o.sideOptions())
	}
	if err == nil && o.Flags != "" {
		f.flags, err = gdalio.CreateFlags(o.Flags, f.source, o.sideOptions())
	}
	if err != nil || f.reportName == "" {
		return err
	}
	if err := publish.CheckTarget(f.reportName, f.source.Files(), o.Output.Overwrite); err != nil {
		return err
	}
	f.report, err = publish.Begin(f.reportName, "")
	return err
}

// rasters start with the main output.
func (f *files) rasters() []*gdalio.Output {
	return present(f.output, f.residual, f.uncertainty, f.flags)
}

func present(rasters ...*gdalio.Output) []*gdalio.Output {
	return slices.DeleteFunc(rasters, func(raster *gdalio.Output) bool { return raster == nil })
}

// finishingMemory is the most that any raster takes to finish.
func (f *files) finishingMemory() (bytes int64) {
	for _, raster := range f.rasters() {
		bytes = max(bytes, raster.Memory())
	}
	return bytes
}

// layers are those that were asked for.
func (f *files) layers() (layers scene.Layers) {
	layers.Storable = f.output.Storable
	if f.uncertainty != nil {
		layers.Uncertainty = f.uncertainty.WriteUncertainty
	}
	if f.flags != nil {
		layers.Flags = f.flags.WriteFlags
	}
	return layers
}

// start readies the rasters for writing, once the source is prepared.
func (f *files) start(ctx context.Context, settings string) error {
	for _, raster := range f.rasters() {
		if err := raster.Start(ctx, Version, settings); err != nil {
			return err
		}
	}
	return nil
}

// finish completes the rasters under their temporary names. It ends the reading of samples.
func (f *files) finish(ctx context.Context, r gdalio.Resources) error {
	go f.closeSource() // the system takes a while to drop a scratch file
	if f.finishingMemory() > 0 {
		debug.FreeOSMemory() // GDAL is about to need what the solvers held
	}
	rasters := f.rasters()
	for i, raster := range rasters {
		part := r
		part.Progress = func(done float64) { r.Progress((float64(i) + done) / float64(len(rasters))) }
		if err := raster.Finish(ctx, part); err != nil {
			return err
		}
	}
	return nil
}

// commit publishes the main output last, so that its presence vouches for the others.
func (f *files) commit() error {
	if f.report != nil {
		if err := f.report.Commit(); err != nil {
			return err
		}
	}
	for _, raster := range slices.Backward(f.rasters()) {
		if err := raster.Commit(); err != nil {
			return err
		}
	}
	return nil
}

func (f *files) close() {
	f.closeSource() // first, because on Windows its open scratch file would keep the output's folder
	f.known.close()
	f.report.Close()
	for _, raster := range f.rasters() {
		raster.Close()
	}
}
