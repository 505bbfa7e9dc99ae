package job

import (
	"cmp"
	"context"
	"slices"

	"hsiclean/internal/base/fault"
	"hsiclean/internal/base/text"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/scene"
	"hsiclean/internal/scene/reference"
	"hsiclean/internal/scene/screen"
	"hsiclean/internal/scene/smile"
)

// contents is what some samples hold: the scene to denoise, and all that passes through.
type contents struct {
	scene scene.Scene
	// uncleaned gives what the result has where nothing is written: the samples, or their reflectance.
	uncleaned scene.Reader
	// dead and deadPixels are nil unless the references show some.
	dead            scene.DeadDetectors
	deadPixels      reference.DeadPixels
	notes, warnings []string
}

func findContents(ctx context.Context, s Samples, k Known, search screen.Options) (c contents, err error) {
	if k.hasReferences() {
		if s.Reader, err = c.useReferences(ctx, s, k); err != nil {
			return c, err
		}
	}
	c.uncleaned = s.Reader
	used, err := varyingBands(ctx, s, k.BadBands)
	if err != nil {
		return c, err
	}
	screened, err := screen.Search(ctx, scene.Scene{Reader: s.Reader, Size: s.Size, Used: used}, search)
	if err != nil {
		return c, err
	}
	c.scene = screened.Scene
	c.notes = append(c.notes, screened.Notes(0)...)
	if c.dead != nil {
		c.scene.Known.Broken = append(c.scene.Known.Broken, c.dead)
	}
	if c.deadPixels != nil {
		c.scene.Known.Broken = append(c.scene.Known.Broken, c.deadPixels)
	}
	return c, cmp.Or(c.useDefects(k), c.useMask(k))
}

// useReferences returns the reflectance.
func (c *contents) useReferences(ctx context.Context, s Samples, k Known) (scene.Reader, error) {
	dark, white := k.frames(s.Rows)
	reflectance, err := reference.New(ctx, s.Reader, s.Bands, s.Columns, dark, white)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), fault.Usage("%w", err))
	}
	c.notes, c.warnings = reflectance.Tell(bandlist.Indices(s.Bands))
	if len(slices.Concat(reflectance.Dead...)) > 0 {
		c.dead = reflectance.Dead
	}
	if reflectance.DeadPixels.Count() > 0 {
		c.deadPixels = reflectance.DeadPixels
	}
	doubts, err := reflectance.Doubts(ctx, s.Rows)
	c.warnings = append(c.warnings, doubts...)
	return reflectance, err
}

func (c *contents) useDefects(k Known) error {
	marks, err := marksOf("the map of defects", k.Defects, c.scene.Size, scene.NewMarks)
	if marks == nil {
		return err
	}
	count, err := marks.Count(c.scene.Used)
	c.notes = append(c.notes, "the map of defects marks "+text.Count(count, "sample")+" to repair")
	if count > 0 {
		c.scene.Known.Broken = append(c.scene.Known.Broken, marks)
	}
	return err
}

func (c *contents) useMask(k Known) error {
	marks, err := marksOf("the mask", k.Mask, c.scene.Size, scene.NewPixelMarks)
	if marks == nil {
		return err
	}
	count, err := marks.Count([]int{0})
	c.notes = append(c.notes, "the mask marks "+text.Count(count, "pixel")+" to leave alone")
	c.scene.Known.Spared = marks
	return err
}

// useInstrument adds the calibration and what the removal of smile needs.
func (c *contents) useInstrument(k Known, angle *float64) error {
	response, shifts, err := k.response(c.scene.Size)
	c.scene.Known.Response = response
	if k.Desmile {
		known := smile.Known{Wavelengths: k.nanometres(c.scene.Bands), Shifts: shifts, Angle: angle}
		c.scene.Known.Desmile = &scene.Spectra{Known: known, Table: scene.CalibrationTable}
	}
	return err
}
