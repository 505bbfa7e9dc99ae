package main

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"hsiclean"
	"hsiclean/internal/base/text"
)

func infoCommand() *cli.Command {
	return &cli.Command{
		Name: "info", Usage: "describe a raster, and say what is wrong with it", ArgsUsage: "IN",
		Description: `Examples:
  hsiclean info scene.hdr
  hsiclean info Urban.mat --shape 307x307 --json`,
		Flags: append(inputFlags(), jsonFlag()),
		Action: func(c *cli.Context) error {
			names, err := files(c, 1)
			if err != nil {
				return err
			}
			options, err := openOptions(c)
			if err != nil {
				return err
			}
			info, err := hsiclean.Inspect(c.Context, names[0], options)
			if err != nil {
				return err
			}
			if c.Bool("json") {
				return printJSON(info)
			}
			printInfo(info)
			return nil
		},
	}
}

func printInfo(info *hsiclean.Info) {
	line := func(label, format string, args ...any) {
		fmt.Printf("%-13s%s\n", label+":", text.OneLine(fmt.Sprintf(format, args...)))
	}
	line("Format", "%s", info.Format)
	line("Size", "%s", text.Size(info.Columns, info.Rows, info.Bands))
	line("Type", "%s", info.Type)
	line("CRS", "%s", cmp.Or(info.CRS, "none"))
	if t := info.Transform; t != nil {
		line("Grid", "origin %.10g, %.10g; pixels of %.6g by %.6g; rotation %.4g degrees",
			t[0], t[3], math.Hypot(t[1], t[4]), math.Hypot(t[2], t[5]), math.Atan2(t[4], t[1])*180/math.Pi+0)
	}
	if info.ControlPoints > 0 {
		line("GCPs", "%d", info.ControlPoints)
	}
	if info.HasGeolocation {
		line("Swath", "a latitude and longitude for each pixel")
	}
	if info.HasRPC {
		line("RPCs", "yes")
	}
	line("Nodata", "%s", cmp.Or(info.NoData, "none"))
	if w := info.Wavelengths; w != nil {
		line("Wavelengths", "%g to %g %s%s", slices.Min(w), slices.Max(w), info.WavelengthUnits, map[bool]string{true: ", with fwhm"}[info.FWHM != nil])
	}
	line("Skipped", "%s", cmp.Or(describeSkipped(info.Skipped), "none"))
	for _, key := range slices.Sorted(maps.Keys(info.Keys)) {
		if name := strings.ReplaceAll(key, "_", " "); slices.Contains([]string{"sensor type", "acquisition time", "hsiclean settings"}, name) {
			line("Key", "%s = %s", name, info.Keys[key])
		}
	}
	for _, note := range info.Notes {
		line("Note", "%s", note)
	}
}
