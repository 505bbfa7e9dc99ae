// Package writer writes ENVI, GeoTIFF, COG and netCDF. It knows no product.
//
// Windows go to a flat file, in any order and from any goroutine. For ENVI that file is the output.
// The others are compressed from it in one ordered pass, so their bytes depend on nothing but their content.
package writer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"

	"hsiclean/cube"
	"hsiclean/internal/base/fault"
	"hsiclean/internal/base/publish"
	"hsiclean/internal/base/text"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/metadata"
	"hsiclean/internal/raster/storage"
)

// Kind says what an output's samples are.
type Kind int

// The kinds.
const (
	// Values are in the source's units.
	Values Kind = iota
	// Differences from the source are Float32 and have no offsets. A copied band is all zeros.
	Differences
	// Deviations are like Differences, but in the units of another output. A copied band is all nodata.
	Deviations
	// Flags are bytes with no unit. A copied band is all cube.Passed.
	Flags
)

// Writer fills the files of a draft with a raster of its source's size.
type Writer struct {
	target Target
	draft  *publish.Draft
	source *storage.View
	kind   Kind
	ortho  *Ortho // or nil
	// values is the output that Deviations describe.
	values *Writer

	// Start sets the rest.
	metadata   metadata.Metadata
	coding     raw.Coding
	gain       float64         // multiplies the source's samples
	mask       *storage.Bitmap // the source's, where the format can hold it
	interleave string
	layout     raw.Layout
	file       *os.File // nil again after Finish

	strips strips
	// patching keeps other writes from the file while one rewrites what lies between its lines.
	patching sync.RWMutex
	clamped  atomic.Int64
}

// New writes nothing yet, so the source may still be prepared and lose bands. Ortho may be nil.
func New(t Target, draft *publish.Draft, source *storage.View, kind Kind, ortho *Ortho) *Writer {
	return &Writer{target: t, draft: draft, source: source, kind: kind, ortho: ortho}
}

// CheckMetadata refuses what the target's format cannot hold.
func (t Target) CheckMetadata(m *metadata.Metadata) error {
	if t.Format == formatENVI {
		return m.CheckFitsHeader()
	}
	return m.CheckCRS()
}

// Start takes over the output's metadata and creates the flat file. ENVI keeps the source's interleave,
// if it has one, unless the target asks for another. The notes say what had to be chosen.
func (w *Writer) Start(ctx context.Context, m metadata.Metadata, sourceInterleave string) (notes []string, err error) {
	w.interleave = "bsq"
	if w.target.Format == formatENVI {
		w.interleave = cmp.Or(w.target.options["INTERLEAVE"], sourceInterleave, w.interleave)
	} else if w.target.isTIFF() {
		w.mask = w.source.SharedMask()
	}
	notes, err = w.chooseStorage(ctx, m.Bands)
	if err != nil {
		return nil, err
	}
	w.metadata = describeOutput(m, w.coding, w.kind)
	w.metadata.DivideScales(w.gain)
	notes = append(notes, w.fitExtras()...)
	bands, rows, columns := w.source.Size()
	w.layout = raw.Interleaved(w.interleave, w.sampleType(), bands, rows, columns)
	if w.ortho == nil {
		w.file, err = w.createFlat(w.layout)
	} else {
		w.layout = raw.Interleaved("bsq", w.sampleType(), bands, rows, columns)
		w.file, err = storage.ScratchFile(w.draft.Folder(), w.layout.End())
	}
	if err != nil {
		return notes, fault.Writing(w.target.Data, err)
	}
	return notes, nil
}

// chooseStorage sets the coding and the gain.
func (w *Writer) chooseStorage(ctx context.Context, bands []metadata.Band) (notes []string, err error) {
	w.coding, w.gain = differenceCoding, 1
	switch w.kind {
	case Differences:
		return nil, nil
	case Deviations:
		w.gain = w.values.gain
		return nil, nil
	case Flags:
		w.coding = flagCoding
		return nil, nil
	case Values:
	}
	w.coding, notes, err = chooseCoding(ctx, w.source, bands, w.sampleType(), w.mask != nil)
	if err != nil {
		return nil, err
	}
	notes = append(notes, w.packCoding()...)
	gain, gainNotes, err := chooseGain(ctx, w.source, w.coding)
	w.gain = gain
	return append(notes, gainNotes...), err
}

// createFlat makes the file that the output is, or is compressed from.
func (w *Writer) createFlat(layout raw.Layout) (*os.File, error) {
	if w.target.Format == formatENVI {
		return createENVIData(w.draft.Data(), layout.End())
	}
	return storage.ScratchFile(w.draft.Folder(), layout.End())
}

func describeOutput(m metadata.Metadata, coding raw.Coding, kind Kind) metadata.Metadata {
	m.SetNoData(nil)
	if coding.HasNoData {
		m.SetExactNoData(coding.NoData, coding.NoDataRest)
	}
	if kind != Values {
		m.DropFillRule()
		for i := range m.Bands {
			m.Bands[i].Offset = 0
		}
	}
	switch kind {
	case Deviations:
		m.DescribeDeviations()
	case Flags:
		m.DescribeFlags(cube.FlagMeanings)
	case Values, Differences:
	}
	return m
}

func (w *Writer) sampleType() raw.Type {
	switch w.kind {
	case Differences, Deviations:
		return differenceCoding.Type
	case Flags:
		return flagCoding.Type
	case Values:
	}
	return w.target.typeFor(w.source.Type())
}

func (w *Writer) flat() *storage.Flat { return storage.NewFlat(w.layout, w.file) }

// IsOpen is true from Start to Finish.
func (w *Writer) IsOpen() bool { return w.file != nil }

// Written reads back what has been written, until Finish.
func (w *Writer) Written() (*storage.View, metadata.Metadata) {
	stored := storage.Stored{Name: w.target.Data, Pixels: w.flat(), Type: w.layout.Type, NoData: w.metadata.NoData(), NoDataRests: w.metadata.NoDataRests()}
	view := storage.NewView(stored, w.source.Whole())
	view.BorrowFrames(w.source, w.gain)
	if w.mask != nil || w.source.MaskKind() == storage.FillMask {
		view.BorrowMasks(w.source)
	}
	asRead := w.metadata.Clone()
	asRead.DivideScales(1 / w.gain)
	return view, asRead
}

// Memory is the fewest bytes that Finish needs.
func (w *Writer) Memory() int64 {
	switch w.target.Format {
	case formatENVI:
		return w.orthoMemory()
	case formatNetCDF:
		return max(w.orthoMemory(), netCDFMemory)
	}
	return max(w.orthoMemory(), w.tiffPlan().leastMemory())
}

func (w *Writer) tiffPlan() tiffPlan {
	plan := tiffPlan{isCOG: w.target.Format == formatCOG, asked: w.target.options, sampleType: w.sampleType()}
	plan.bands, plan.rows, plan.columns = w.finalSize()
	return plan
}

// Finish completes the draft's files, once every window is written. The notes say what did not go as asked.
func (w *Writer) Finish(ctx context.Context, r storage.Resources) (notes []string, err error) {
	var log gdal.Log
	err = w.writeFiles(ctx, r.WithDefaults(), &log)
	err = cmp.Or(err, w.file.Close())
	w.file = nil
	if err != nil && ctx.Err() == nil {
		return nil, w.explain(err)
	}
	notes = gdal.AsNotes(log.Messages())
	if w.target.Format == formatNetCDF {
		notes = append(notes, netCDFNotes(&w.metadata)...)
	} else if w.metadata.Swath != nil && len(w.metadata.Placement.Points) == 0 {
		notes = append(notes, "control points cannot place this swath, so put it on a map with gdalwarp before you open it in QGIS")
	}
	return append(notes, w.ClampingNotes()...), ctx.Err()
}

func (w *Writer) writeFiles(ctx context.Context, r storage.Resources, log *gdal.Log) error {
	if w.ortho != nil {
		if err := w.orthorectify(ctx, r); err != nil {
			return err
		}
	}
	if err := w.writeRaster(ctx, r, log); err != nil {
		return err
	}
	if err := w.writeSwath(ctx); err != nil {
		return err
	}
	return checkSidecars(w.draft.Data())
}

func (w *Writer) writeRaster(ctx context.Context, r storage.Resources, log *gdal.Log) error {
	switch w.target.Format {
	case formatENVI:
		return writeENVIHeader(w.draft.Header(), &w.metadata, w.layout, w.interleave)
	case formatNetCDF:
		return writeNetCDF(ctx, w.draft.Data(), w.flat(), w.layout, w.coding, &w.metadata, w.target.options, r.Progress)
	}
	content := tiffContent{file: w.file, layout: w.layout, metadata: &w.metadata, geolocation: w.geolocationTags(), mask: w.mask, log: log}
	return writeTIFF(ctx, w.draft.Data(), w.tiffPlan(), content, r)
}

func (w *Writer) clampedNote(count int64) string {
	note := fmt.Sprintf("%s of %s lay outside the range of %s, and had to be clamped", text.Count(count, "sample"), filepath.Base(w.target.Data), w.rangeName())
	if w.kind != Values {
		return note
	}
	return note + "; " + w.widerRange() + " would keep them"
}

// diskTrouble is how GDAL and libtiff word a write that the system refused.
var diskTrouble = regexp.MustCompile(`(?i)no space|disk space|quota|too large|write error|error writing|seek|permission|input/output`)

// explain blames the creation options, unless there are none or the disk is at fault.
func (w *Writer) explain(err error) error {
	refusal, isGDAL := errors.AsType[gdal.Error](err)
	if !isGDAL || len(w.target.options) == 0 || diskTrouble.MatchString(refusal.Error()) {
		return fault.Writing(w.target.Data, err)
	}
	cause := strings.ReplaceAll(refusal.Error(), w.draft.Data(), w.target.Data)
	options := strings.Join(optionList(w.target.options), " ")
	return fmt.Errorf("cannot write %s: %s; check that --co %s suits %s of %s", w.target.Data, cause, options, text.Count(w.layout.Bands, "band"), w.layout.Type)
}

// Close abandons an output that is not finished.
func (w *Writer) Close() {
	if w.file != nil {
		_ = w.file.Close()
	}
}
