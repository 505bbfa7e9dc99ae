package main

import (
	"github.com/urfave/cli/v2"

	"hsiclean"
)

func convertCommand() *cli.Command {
	return &cli.Command{
		Name: "convert", Usage: "change a raster's format, keeping its pixels and metadata", ArgsUsage: "IN OUT",
		Description: `Unlike gdal_translate, this keeps wavelengths, fwhm, the bad band list and every other header key.

Examples:
  hsiclean convert scene.hdr scene.tif
  hsiclean convert EO1H0380352003173110PF_1T.ZIP scene.bil --bands 8-57,77-224
  hsiclean convert PaviaU.mat pavia.tif --wavelengths rosis.csv --format COG`,
		Flags:  convertFlags(),
		Action: func(c *cli.Context) error { return runJob(c, hsiclean.None) },
	}
}
