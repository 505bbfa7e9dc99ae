package gdalio

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"hsiclean/cube"
	"hsiclean/internal/base/publish"
	"hsiclean/internal/raster/storage"
	"hsiclean/internal/raster/writer"
)

// Output is a raster in the making. Nothing appears under its name before Commit.
//
// Windows go to a flat file, in any order and from any goroutine. For ENVI that file is the output.
// A GeoTIFF is compressed from it in one ordered pass, so its bytes depend on nothing but its content.
type Output struct {
	source    *Source
	target    writer.Target
	overwrite bool
	draft     *publish.Draft
	writer    *writer.Writer
}

// Folder may hold scratch files until Close. It is on the output's disk.
func (o *Output) Folder() string { return o.draft.Folder() }

// Start readies the output for Write. Version and settings are recorded in its metadata.
func (o *Output) Start(ctx context.Context, version, settings string) error {
	if !o.source.prepared {
		return errors.New("gdalio: Start needs a prepared source")
	}
	m := o.source.metadataFor(o.target)
	m.RecordRun(version, settings)
	notes, err := o.writer.Start(ctx, m, o.source.interleave)
	o.source.addNotes(notes...)
	return err
}

// Write stores some bands of the window w, which is the top left corner of `from`.
// Where a pixel's bands lie together in the file, writes to one window must not run at the same time.
func (o *Output) Write(ctx context.Context, w cube.Window, bands []int, from *cube.Cube, threads int) error {
	if from.Bands != len(bands) || from.Rows < w.Height || from.Columns < w.Width {
		return errors.New("gdalio: Write needs a cube that covers its window and bands")
	}
	if err := o.checkWritable(w, bands); err != nil {
		return err
	}
	return o.writer.Write(ctx, w, bands, from, threads)
}

// WriteUncertainty stores some bands of a window of an output from CreateUncertainty. It calls `fill`, on any goroutine,
// for each stretch of a line: with the band's place in `bands`, and the row and column at which the stretch starts.
func (o *Output) WriteUncertainty(ctx context.Context, w cube.Window, bands []int, threads int, fill func(band, row, column int, line []float32)) error {
	if err := o.checkLayer(writer.Deviations, w, bands); err != nil {
		return err
	}
	return o.writer.WriteDeviations(ctx, w, bands, threads, fill)
}

// WriteFlags is WriteUncertainty for an output from CreateFlags.
func (o *Output) WriteFlags(ctx context.Context, w cube.Window, bands []int, threads int, fill func(band, row, column int, line []cube.Flag)) error {
	if err := o.checkLayer(writer.Flags, w, bands); err != nil {
		return err
	}
	return o.writer.WriteFlags(ctx, w, bands, threads, fill)
}

func (o *Output) checkLayer(kind writer.Kind, w cube.Window, bands []int) error {
	if o.writer.Kind() != kind {
		return errors.New("gdalio: the output was created for something else")
	}
	return o.checkWritable(w, bands)
}

// Buffered runs `write`, whose calls of Write may hold up to so many bytes, to join windows that lie side by side.
// That saves many small writes. The windows must not overlap, and can be read back only once it has returned.
func (o *Output) Buffered(ctx context.Context, bytes int64, write func() error) error {
	return o.writer.Buffered(ctx, bytes, write)
}

// Copy stores whole bands as the source has them.
func (o *Output) Copy(ctx context.Context, bands []int, r Resources) error {
	if err := o.checkWritable(o.source.view.Whole(), bands); err != nil {
		return err
	}
	notes, err := o.writer.Copy(ctx, bands, storage.Resources(r))
	o.source.addNotes(notes...)
	return err
}

func (o *Output) checkWritable(w cube.Window, bands []int) error {
	if !o.writer.IsOpen() || !o.source.view.Contains(w, bands) {
		return errors.New("gdalio: writing needs a started output, and a window and bands inside it")
	}
	return nil
}

// Written reads back what has been written, until Finish. It needs no Close. Its Notes count the samples clamped so far.
func (o *Output) Written() *Source {
	view, m := o.writer.Written()
	m.ReadMap() // its notes are the source's
	return &Source{metadata: m, view: view, format: o.target.Format, notes: o.writer.ClampingNotes(), prepared: true}
}

// Memory is the fewest bytes that Finish needs.
func (o *Output) Memory() int64 { return o.writer.Memory() }

// Finish completes the file under its temporary name, once every window is written.
// It fails if the source's files have changed since Open.
func (o *Output) Finish(ctx context.Context, r Resources) error {
	if err := o.source.stamps.CheckUnchanged(); err != nil {
		return err
	}
	notes, err := o.writer.Finish(ctx, storage.Resources(r))
	if err != nil {
		return err
	}
	o.source.addNotes(notes...)
	o.draft.Sidecars = writer.SidecarsOf(o.draft.Data(), o.target.Data)
	for _, sidecar := range o.draft.Sidecars {
		o.source.addNotes(fmt.Sprintf("some metadata is in %s; keep it beside the output", filepath.Base(sidecar.Name)))
	}
	o.source.addNotes(o.target.LeftSidecarNotes(o.draft.Sidecars)...)
	return o.target.CheckSidecars(o.draft.Sidecars, o.source.Files(), o.overwrite)
}

// Commit gives the finished output its name.
func (o *Output) Commit() error {
	if o.writer.IsOpen() {
		return errors.New("gdalio: Commit needs a finished output")
	}
	if err := checkTarget(o.target, o.source.Files(), o.overwrite); err != nil {
		return err
	}
	return o.draft.Commit(o.target.Stale()...)
}

// Close removes the temporary files. Before Commit, that abandons the output.
func (o *Output) Close() {
	o.writer.Close()
	o.draft.Close()
}
