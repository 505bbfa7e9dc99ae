package gdalio

import (
	"context"
	"fmt"
	"image"
	"math"
	"slices"
	"strconv"
	"strings"

	"hsiclean/cube"
	"hsiclean/internal/base/text"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/format/spectral"
	"hsiclean/internal/raster/storage"
	"hsiclean/internal/scene/reference"
)

// References is what a capture's dark and white frames show of the camera. Bands and columns count from 0, in the selection.
type References struct {
	// Dead has each band's dead detectors. They read as NaN.
	Dead [][]int
	// DeadPixels has each band's, row by row, if the references are whole images. They read as NaN too.
	DeadPixels [][]image.Point
	// Saturated lists the bands in which the white is.
	Saturated []int
	// DarkNoise and WhiteNoise are each band's standard deviation, in the source's units. Each is nil without two frames.
	DarkNoise, WhiteNoise []float64
	// Warnings are reasons to doubt the reflectance.
	Warnings []string
}

// References returns nil unless the source was opened with some, and has been prepared.
func (s *Source) References() *References {
	if s.references == nil || s.references.reflectance == nil {
		return nil
	}
	found := s.references.reflectance.Findings
	r := &References{Warnings: s.references.warnings}
	for band, inFile := range s.view.InFile() {
		before := slices.Index(s.view.Stored().InFile(), inFile) // bad bands may have been dropped since
		r.Dead = append(r.Dead, found.Dead[before])
		if found.DeadPixels != nil {
			r.DeadPixels = append(r.DeadPixels, found.DeadPixels[before])
		}
		if slices.Contains(found.Saturated, before) {
			r.Saturated = append(r.Saturated, band)
		}
		if found.DarkNoise != nil {
			r.DarkNoise = append(r.DarkNoise, found.DarkNoise[before])
		}
		if found.WhiteNoise != nil {
			r.WhiteNoise = append(r.WhiteNoise, found.WhiteNoise[before])
		}
	}
	return r
}

// references are the open frames of a capture. One may be nil.
type references struct {
	dark, white *Source
	areImages   bool
	reflectance *reference.Reflectance // nil before prepare
	warnings    []string
}

// openReferences makes the source read reflectance.
func (s *Source) openReferences(o OpenOptions) (err error) {
	if o.Dark == "" && o.White == "" {
		return nil
	}
	r := &references{}
	s.references = r
	darkRows, err := s.rowsOfFrames("dark", o.Dark, o)
	if err != nil {
		return err
	}
	whiteRows, err := s.rowsOfFrames("white", o.White, o)
	if err != nil {
		return err
	}
	r.areImages = reference.AreImages(s.fileSize[1], slices.DeleteFunc([]int{darkRows, whiteRows}, func(rows int) bool { return rows == 0 }))
	if r.dark, err = s.openFrames("dark", o.Dark, darkRows, o); err != nil {
		return err
	}
	if r.white, err = s.openFrames("white", o.White, whiteRows, o); err != nil {
		return err
	}
	s.metadata.DescribeReferenced(r.white != nil)
	s.view = s.view.Derive(func(ctx context.Context, w cube.Window, bands []int, into *cube.Cube, threads int) error {
		return r.reflectance.Read(ctx, w, bands, into, threads)
	})
	return nil
}

// optionsForFrames has them read as the capture is, since a camera writes all alike.
func optionsForFrames(o OpenOptions) OpenOptions {
	return OpenOptions{Axes: o.Axes, AssumeSpectra: true}
}

// rowsOfFrames checks that they suit the source. It returns 0 for no name.
func (s *Source) rowsOfFrames(kind, name string, o OpenOptions) (int, error) {
	if name == "" {
		return 0, nil
	}
	whole, err := Open(name, optionsForFrames(o))
	if err != nil {
		return 0, fmt.Errorf("its %s reference %w", kind, err)
	}
	defer whole.Close()
	err = reference.CheckSize(whole.fileSize, s.fileSize)
	if err == nil {
		err = s.references.checkScales(kind, bandlist.Pick(whole.Bands(), s.view.InFile()), s.Bands())
	}
	if err == nil && o.Wavelengths == "" { // a table overrules the camera's headers
		err = checkWavelengths(whole.Bands(), s.Bands(), s.view.InFile())
	}
	if err != nil {
		return 0, fmt.Errorf("its %s reference %s: %w", kind, name, err)
	}
	return whole.fileSize[1], nil
}

// checkScales takes the same bands of both. Frames that declare no scale may well be stored as the capture is.
func (r *references) checkScales(kind string, frames, capture []Band) error {
	isDeclared := slices.ContainsFunc(frames, func(b Band) bool { return b.Scale != 1 || b.Offset != 0 })
	differ := func(a, b float64) bool {
		const rounding = 1e-4
		return math.Abs(a-b) > rounding*math.Abs(b)
	}
	for i, own := range frames {
		if !differ(own.Scale, capture[i].Scale) && !differ(own.Offset, capture[i].Offset) {
			continue
		}
		if isDeclared {
			return fmt.Errorf("it has the scale %g and the offset %g where the capture has %g and %g; give frames that are stored as the capture is",
				own.Scale, own.Offset, capture[i].Scale, capture[i].Offset)
		}
		r.warnings = append(r.warnings, fmt.Sprintf("The capture declares a scale or an offset, and the %s none. "+
			"Their stored numbers were taken to be alike; if they are not, the result is out of scale.", kind))
		break
	}
	return nil
}

// checkWavelengths takes all of the frames' bands, and the index among them of each of the capture's.
func checkWavelengths(frames, capture []Band, inFile []int) error {
	own, theirs := centresOf(frames), centresOf(capture)
	if band := spectral.FirstMismatch(theirs, inFile, own); band >= 0 {
		return fmt.Errorf("it has a band at %.1f nm where the capture has one at %.1f nm; give frames from the capture's camera and settings",
			own[inFile[band]], theirs[band])
	}
	return nil
}

// centresOf are in nanometres, and NaN for a band that has none.
func centresOf(bands []Band) []float64 {
	centres := slices.Repeat([]float64{math.NaN()}, len(bands))
	for i, band := range bands {
		if centre, isKnown := band.Nanometres(); isKnown {
			centres[i] = centre
		}
	}
	return centres
}

// openFrames cuts them down to the source's bands and columns. It returns nil for no name.
func (s *Source) openFrames(kind, name string, rows int, o OpenOptions) (*Source, error) {
	if name == "" {
		return nil, nil
	}
	selection := optionsForFrames(o)
	selection.Window = new(s.view.Window())
	if !s.references.areImages {
		selection.Window.Y, selection.Window.Height = 0, rows
	}
	selection.Bands = numbered(s.view.InFile())
	source, err := Open(name, selection)
	if err != nil {
		return nil, err
	}
	s.files = append(s.files, source.files...)
	if own, theirs := exposure(s.Keys()), exposure(source.Keys()); own != "" && theirs != "" && own != theirs {
		s.references.warnings = append(s.references.warnings, fmt.Sprintf(
			"The %s has an exposure of %s, and the capture of %s. They were used as they are, so the result is out of scale. Take them at one exposure.",
			kind, text.Excerpt(theirs), text.Excerpt(own)))
	}
	return source, nil
}

func numbered(indices []int) []int {
	numbers := slices.Clone(indices)
	for i := range numbers {
		numbers[i]++
	}
	return numbers
}

// exposure reads the keys of Specim's, Resonon's, Headwall's and HySpex's headers.
func exposure(keys map[string]string) string {
	for _, name := range []string{"tint", "shutter", "exposure", "exposure time", "integration time"} {
		for key, value := range keys {
			if strings.EqualFold(strings.ReplaceAll(key, "_", " "), name) {
				if number, err := strconv.ParseFloat(strings.TrimSpace(value), 64); err == nil {
					return fmt.Sprintf("%.3g", number)
				}
			}
		}
	}
	return ""
}

// prepare returns its notes.
func (r *references) prepare(ctx context.Context, counts *storage.View, folder string, resources Resources) (notes []string, err error) {
	resources.Progress = nil
	var both [2]*reference.Frames
	for i, f := range []*Source{r.dark, r.white} {
		if f == nil {
			continue
		}
		if err := f.Prepare(ctx, folder, resources); err != nil {
			return nil, err
		}
		_, rows, _ := f.Size()
		both[i] = &reference.Frames{Reader: f, Rows: rows, IsImage: r.areImages}
	}
	bands, rows, columns := counts.Size()
	if r.reflectance, err = reference.New(ctx, counts, bands, columns, both[0], both[1]); err != nil {
		return nil, fmt.Errorf("%s: %w", counts.Name(), err)
	}
	doubts, err := r.reflectance.Doubts(ctx, rows)
	if err != nil {
		return nil, err
	}
	notes, warnings := r.reflectance.Tell(numbered(counts.InFile()))
	r.warnings = slices.Concat(r.warnings, warnings, doubts)
	return notes, nil
}

// memory takes nil.
func (r *references) memory(counts *storage.View) (prepare, kept int64) {
	if r == nil {
		return 0, 0
	}
	bands, _, columns := counts.Size()
	kept = reference.Memory(bands, columns)
	for _, f := range []*Source{r.dark, r.white} {
		if f != nil {
			reading, held := f.Memory()
			prepare, kept = max(prepare, reading), kept+held
		}
	}
	return prepare + kept, kept
}

// close takes nil.
func (r *references) close() {
	if r == nil {
		return
	}
	for _, f := range []*Source{r.dark, r.white} {
		if f != nil {
			f.Close()
		}
	}
}
