package main

import (
	"context"
	"fmt"

	"github.com/urfave/cli/v2"

	"hsiclean/cube"
	"hsiclean/gdalio"
	"hsiclean/internal/base/text"
	"hsiclean/quality"
)

func compareCommand() *cli.Command {
	return &cli.Command{
		Name: "compare", Usage: "score a raster against a clean one", ArgsUsage: "CLEAN OTHER",
		Description: `Prints MPSNR, MSSIM, ERGAS and the spectral angle, then the scores of each band. A band's peak is its clean range.
The input flags apply to CLEAN; give the ones that made OTHER from it.

Examples:
  hsiclean compare clean.tif denoised.tif
  hsiclean compare clean.tif denoised.tif --json`,
		Flags: append(inputFlags(), jsonFlag()),
		Action: func(c *cli.Context) error {
			names, err := files(c, 2)
			if err != nil {
				return err
			}
			options, err := openOptions(c)
			if err != nil {
				return err
			}
			scores, err := compare(c.Context, names[0], names[1], options)
			if err != nil {
				return err
			}
			if c.Bool("json") {
				return printJSON(scores)
			}
			fmt.Printf("%s\n\n%5s %8s %7s %9s %10s\n", describeScores(scores), "band", "PSNR", "SSIM", "ERGAS", "RMSE")
			for _, b := range scores.Bands {
				fmt.Printf("%5d %8.2f %7.4f %9.2f %10.4g\n", b.Band, b.PSNR, b.SSIM, b.ERGAS, b.RMSE)
			}
			return nil
		},
	}
}

func describeScores(s quality.Scores) string {
	return fmt.Sprintf("MPSNR %5.2f dB   MSSIM %.4f   ERGAS %6.2f   spectral angle %5.2f degrees", s.MPSNR, s.MSSIM, s.ERGAS, s.SAM)
}

func compare(ctx context.Context, cleanName, otherName string, o gdalio.OpenOptions) (scores quality.Scores, err error) {
	clean, err := openPrepared(ctx, cleanName, o)
	if err != nil {
		return scores, err
	}
	defer clean.Close()
	other, err := openPrepared(ctx, otherName, gdalio.OpenOptions{})
	if err != nil {
		return scores, err
	}
	defer other.Close()
	bands, rows, columns := clean.Size()
	if b, r, c := other.Size(); b != bands || r != rows || c != columns {
		return scores, fmt.Errorf("%s has %s, but %s has %s; compare rasters of one size",
			cleanName, text.Size(columns, rows, bands), otherName, text.Size(c, r, b))
	}
	comparison := quality.NewComparison(rows, columns)
	err = eachBandGroup(ctx, []*gdalio.Source{clean, other}, func(bands []int, cubes []*cube.Cube) error {
		return comparison.Add(bands[0], cubes[0], cubes[1])
	})
	if scores = comparison.Scores(); err == nil && len(scores.Bands) == 0 {
		err = fmt.Errorf("%s has no band that varies where %s is valid, so there is nothing to score", cleanName, otherName)
	}
	return scores, err
}
