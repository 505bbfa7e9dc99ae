package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"hsiclean"
	"hsiclean/cube"
	"hsiclean/gdalio"
	"hsiclean/internal/base/fault"
	"hsiclean/internal/format/bandlist"
	"hsiclean/quality"
)

func simulateCommand() *cli.Command {
	return &cli.Command{
		Name: "simulate", Usage: "add the paper's noise, or a sensor's, to a clean raster", ArgsUsage: "CLEAN OUT",
		Description: `Levels are shares of each band's range. The output is Float32 unless you ask otherwise, so that no noise is clipped.
--case is one of the paper's:
  1  Gaussian 0.2, and 20% impulses
  2  Gaussian 0.15, and dead lines
  3  Gaussian 0.05, 10% impulses, and dead lines
  4  case 3, and stripes
--sensor adds Gaussian 0.02, and any of these faults, or "white" for none:
  gains, slit, offsets, shared-offsets, drift, banding, slanted, wavy, pick-up,
  photon-noise, band-correlation, pixel-correlation, clipping, smile, etalon,
  read-out-blocks, column-period, dead-stretches, lost-packets

Examples:
  hsiclean simulate --case 4 --seed 1 clean.tif noisy.tif
  hsiclean simulate --sensor gains,offsets,photon-noise clean.tif noisy.tif`,
		Flags: slices.Concat(inputFlags(), outputFlags(), []cli.Flag{
			general.whole("case", "add noise case `N`, from 1 to 4; give this or --sensor", ""),
			general.text("sensor", "add the sensor faults in `LIST`, in place of a case"),
			&cli.Uint64Flag{Name: "seed", Usage: "seed the noise with `N`"},
		}),
		Action: func(c *cli.Context) error {
			names, err := files(c, 2)
			if err != nil {
				return err
			}
			noise, err := chosenNoise(c)
			if err != nil {
				return err
			}
			options, err := openOptions(c)
			if err != nil {
				return err
			}
			return simulate(c.Context, names[0], names[1], noise, options, createOptions(c), &display{quiet: c.Bool("quiet")})
		},
	}
}

// simulation is a noise to add, with the flags that ask for it.
type simulation struct {
	flags      string
	addToBands func(c *cube.Cube, first, total int) error
	// margin is how many bands on each side of a band decide its result.
	margin int
}

func paperNoise(noise quality.Noise) simulation {
	return simulation{fmt.Sprintf("--case %d --seed %d", noise.Case, noise.Seed), noise.AddToBands, 0}
}

func chosenNoise(c *cli.Context) (simulation, error) {
	if c.IsSet("case") == c.IsSet("sensor") {
		return simulation{}, fault.Usage("give either --case, from 1 to 4, or --sensor with a list of faults")
	}
	if c.IsSet("case") {
		noise := quality.Noise{Case: c.Int("case"), Seed: c.Uint64("seed")}
		if err := noise.Validate(); err != nil {
			return simulation{}, fault.Usage("--case: %w", err)
		}
		return paperNoise(noise), nil
	}
	list := strings.ReplaceAll(c.String("sensor"), " ", "")
	sensor := quality.Sensor{Faults: strings.Split(list, ","), Seed: c.Uint64("seed")}
	if err := sensor.Validate(); err != nil {
		return simulation{}, fault.Usage("--sensor: %w", err)
	}
	add := func(c *cube.Cube, first, _ int) error { return sensor.AddToBands(c, first) }
	return simulation{fmt.Sprintf("--sensor %s --seed %d", list, sensor.Seed), add, sensor.Margin()}, nil
}

func simulate(ctx context.Context, clean, name string, noise simulation, in gdalio.OpenOptions, out gdalio.CreateOptions, show *display) error {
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
	if err := noisy.Start(ctx, hsiclean.Version, "simulate "+noise.flags); err != nil {
		return err
	}
	err = noise.write(ctx, source, noisy)
	if err == nil {
		err = noisy.Finish(ctx, gdalio.Resources{})
	}
	if err != nil {
		return err
	}
	for _, note := range source.Notes() {
		show.say("note: %s", note)
	}
	return noisy.Commit()
}

// write degrades one run of whole bands after another.
func (s simulation) write(ctx context.Context, clean *gdalio.Source, noisy *gdalio.Output) error {
	count, rows, columns := clean.Size()
	all, whole := bandlist.Indices(count), cube.Window{Width: columns, Height: rows}
	for own := range slices.Chunk(all, max(1, groupSamples/(rows*columns))) {
		read := all[max(own[0]-s.margin, 0):min(own[0]+len(own)+s.margin, count)]
		samples := cube.New(len(read), rows, columns)
		if err := clean.Read(ctx, whole, read, samples, 1); err != nil {
			return err
		}
		if err := s.addToBands(samples, read[0], count); err != nil {
			return err
		}
		keepBands(samples, own[0]-read[0], len(own))
		if err := noisy.Write(ctx, whole, own, samples, 0); err != nil {
			return err
		}
	}
	return nil
}

// keepBands cuts a cube down to a run of its bands, in place.
func keepBands(c *cube.Cube, first, count int) {
	size := count * c.Columns
	for row := range c.Rows {
		copy(c.Data[row*size:], c.Row(row)[first*c.Columns:][:size])
	}
	c.Bands, c.Data = count, c.Data[:c.Rows*size]
}
