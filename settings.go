package hsiclean

import (
	"fmt"
	"path/filepath"
	"strings"

	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/scene"
)

// Settings returns the options that decide the output's content, as command-line flags.
func (o Options) Settings() string {
	flags := o.methodOptions().Flags()
	if o.Tile != 0 {
		flags.Add("tile", o.Tile)
	}
	if o.Overlap != nil {
		flags.Add("overlap", *o.Overlap)
	}
	in := o.Input
	if in.Variable != "" {
		flags.Add("variable", in.Variable)
	}
	if in.Axes != "" {
		flags.Add("axes", in.Axes)
	}
	if in.ShapeRows != 0 {
		flags.Add("shape", fmt.Sprintf("%dx%d", in.ShapeRows, in.ShapeColumns))
	}
	if in.Bands != nil {
		flags.Add("bands", bandlist.Format(in.Bands))
	}
	if in.WavelengthRanges != "" {
		flags.Add("bands", strings.Join(strings.Fields(in.WavelengthRanges), ""))
	}
	if in.DropBadBands {
		flags.Add("drop-bad-bands", "")
	}
	if in.Window != nil {
		flags.Add("window", fmt.Sprintf("%d,%d,%d,%d", in.Window.X, in.Window.Y, in.Window.Width, in.Window.Height))
	}
	if in.Wavelengths != "" {
		flags.Add("wavelengths", filepath.Base(in.Wavelengths))
	}
	if in.CRS != "" {
		flags.Add("crs", strings.Join(strings.Fields(in.CRS), " "))
	}
	if in.NoData != nil {
		flags.Add("nodata", *in.NoData)
	}
	if in.SkipFillSearch {
		flags.Add("nodata", "none")
	}
	if in.AssumeSpectra {
		flags.Add("assume-spectra", "")
	}
	if o.Output.Ortho {
		flags.Add("ortho", "")
	}
	if o.Output.Type != "" {
		flags.Add("type", strings.ToLower(o.Output.Type))
	}
	for _, file := range [...][2]string{{"dark", in.Dark}, {"white", in.White}, {"calibration", o.Calibration}, {"defects", o.Defects}, {"mask", o.Mask}} {
		if file[1] != "" {
			flags.Add(file[0], filepath.Base(file[1]))
		}
	}
	if o.Desmile {
		flags.Add("desmile", "")
	}
	return flags.String()
}

// recordedSettings name the tile that the plan chose, and only where it shaped the output.
func recordedSettings(o Options, input scene.Scene, plan scene.Plan) string {
	o.Tile = 0
	o.Overlap = nil
	if plan.Layout.Count() > 1 && len(input.Used) > 0 {
		o.Tile = plan.Tile
		o.Overlap = &plan.Overlap
	}
	return o.Settings()
}
