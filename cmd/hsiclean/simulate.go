package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"hsiclean"
	"hsiclean/cube"
	"hsiclean/gdalio"
	"hsiclean/internal/base/fault"
	"hsiclean/quality"
)

func simulateCommand() *cli.Command {
	return &cli.Command{
		Name: "simulate", Usage: "add one of the paper's noise cases to a clean raster", ArgsUsage: "CLEAN OUT",
		Description: `Levels are shares of each band's range. The output is Float32 unless you ask otherwise, so that no noise is clipped.
  1  Gaussian 0.2, and 20% impulses
  2  Gaussian 0.15, and dead lines
  3  Gaussian 0.05, 10% impulses, and dead lines
  4  case 3, and stripes

Examples:
  hsiclean simulate --case 4 --seed 1 clean.tif noisy.tif`,
		Flags: slices.Concat(inputFlags(), outputFlags(), []cli.Flag{
			general.whole("case", "add noise case `N`, from 1 to 4", "required"),
			&cli.Uint64Flag{Name: "seed", Usage: "seed the noise with `N`"},
		}),
		Action: func(c *cli.Context) error {
			names, err := files(c, 2)
			if err != nil {
				return err
			}
			noise := quality.Noise{Case: c.Int("case"), Seed: c.Uint64("seed")}
			if err := noise.Validate(); err != nil {
				return fault.Usage("--case: %w", err)
			}
			options, err := openOptions(c)
			if err != nil {
				return err
			}
			return simulate(c.Context, names[0], names[1], noise, options, createOptions(c))
		},
	}
}

func simulate(ctx context.Context, clean, name string, noise quality.Noise, in gdalio.OpenOptions, out gdalio.CreateOptions) error {
	source, err := openPrepared(ctx, clean, in)
	if err != nil {
		return err
	}
	defer source.Close()
	out.Type = cmp.Or(out.Type, "Float32")
	noisy, err := gdalio.Create(name, source, out)
	if err != nil {
		return err
	}
	defer noisy.Close()
	if err := noisy.Start(ctx, hsiclean.Version, fmt.Sprintf("simulate --case %d --seed %d", noise.Case, noise.Seed)); err != nil {
		return err
	}
	count, rows, columns := source.Size()
	err = eachBandGroup(ctx, []*gdalio.Source{source}, func(bands []int, cubes []*cube.Cube) error {
		return cmp.Or(noise.AddToBands(cubes[0], bands[0], count), noisy.Write(ctx, cube.Window{Width: columns, Height: rows}, bands, cubes[0], 0))
	})
	if err == nil {
		err = noisy.Finish(ctx, gdalio.Resources{})
	}
	if err != nil {
		return err
	}
	return noisy.Commit()
}
