package main

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"image/draw"
	"os"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"hsiclean"
	"hsiclean/cube"
	"hsiclean/gdalio"
	"hsiclean/internal/app/picture"
	"hsiclean/internal/app/synthetic"
	"hsiclean/internal/base/fault"
	"hsiclean/internal/base/publish"
	"hsiclean/quality"
)

const (
	demoBands, demoSide = 100, 180
	// demoMark in a folder says that the demo made its files, and may make them again.
	demoMark = ".hsiclean-demo"
)

func demoCommand() *cli.Command {
	return &cli.Command{
		Name: "demo", Usage: "make a small scene, add noise, remove it, and show the result", ArgsUsage: "[DIR]",
		Description: `Writes clean.tif, noisy.tif, denoised.tif, before-after.png and report.html to DIR (default: hsiclean-demo).

Examples:
  hsiclean demo`,
		Flags: []cli.Flag{general.toggle("overwrite", "replace files of those names that the demo did not make")},
		Action: func(c *cli.Context) error {
			if c.NArg() > 1 {
				return fault.Usage("demo takes one folder at most; see hsiclean demo --help")
			}
			return demo(c.Context, cmp.Or(c.Args().First(), "hsiclean-demo"), c.Bool("overwrite"))
		},
	}
}

func demo(ctx context.Context, folder string, overwrite bool) error {
	in := func(name string) string { return filepath.Join(folder, name) }
	clean, noisy, denoised, png, report := in("clean.tif"), in("noisy.tif"), in("denoised.tif"), in("before-after.png"), in("report.html")
	_, unmarked := os.Stat(in(demoMark))
	for _, name := range []string{clean, noisy, denoised, png, report} {
		if err := publish.CheckTarget(name, nil, overwrite || unmarked == nil); err != nil {
			return err
		}
	}
	if err := cmp.Or(os.MkdirAll(folder, 0o777), os.WriteFile(in(demoMark), nil, 0o666)); err != nil {
		return fault.Writing(folder, err)
	}
	replace := gdalio.CreateOptions{Overwrite: true}
	if err := drawScene(ctx, clean, replace); err != nil {
		return err
	}
	if err := simulate(ctx, clean, noisy, paperNoise(quality.Noise{Case: 4, Seed: 1}), gdalio.OpenOptions{}, replace, new(display)); err != nil {
		return err
	}
	if _, err := hsiclean.Denoise(ctx, noisy, denoised, hsiclean.Options{Output: replace, Report: report}); err != nil {
		return err
	}
	for _, name := range []string{noisy, denoised} {
		scores, err := compare(ctx, clean, name, gdalio.OpenOptions{})
		if err != nil {
			return err
		}
		fmt.Printf("%-13s %s\n", filepath.Base(name), describeScores(scores))
	}
	if err := drawBeforeAfter(ctx, png, noisy, denoised); err != nil {
		return err
	}
	fmt.Printf("Look at %s and %s\n", png, report)
	return nil
}

func drawScene(ctx context.Context, name string, o gdalio.CreateOptions) error {
	scratch, err := publish.Begin(name+".source", "")
	if err != nil {
		return err
	}
	defer scratch.Close()
	plain := filepath.Join(scratch.Folder(), "scene.img")
	if err := synthetic.Save(plain, synthetic.Scene(demoBands, demoSide, demoSide, 4), nil); err != nil {
		return fault.Writing(name, err)
	}
	_, err = hsiclean.Denoise(ctx, plain, name, hsiclean.Options{Method: hsiclean.None, Output: o})
	return err
}

// drawBeforeAfter shows a striped band as red, one with dead lines as green, and a visible one as blue.
func drawBeforeAfter(ctx context.Context, name, before, after string) error {
	const zoom, gap = 2, 8
	var cubes [2]*cube.Cube
	for i, file := range []string{before, after} {
		s, err := openPrepared(ctx, file, gdalio.OpenOptions{})
		if err != nil {
			return err
		}
		cubes[i] = cube.New(3, demoSide, demoSide)
		err = s.Read(ctx, cube.Window{Width: demoSide, Height: demoSide}, []int{62, 23, 12}, cubes[i], 1)
		if s.Close(); err != nil {
			return err
		}
	}
	rgb, sheet := [3]int{0, 1, 2}, image.NewNRGBA(image.Rect(0, 0, 2*zoom*demoSide+gap, zoom*demoSide))
	draw.Draw(sheet, sheet.Bounds(), image.White, image.Point{}, draw.Src)
	for i, c := range cubes {
		small := picture.Draw(c, rgb, [3]picture.Stretch{{High: 0.55}, {High: 0.65}, {High: 0.4}})
		for pixel := range zoom * demoSide * zoom * demoSide {
			x, y := pixel%(zoom*demoSide), pixel/(zoom*demoSide)
			sheet.SetNRGBA(i*(zoom*demoSide+gap)+x, y, small.NRGBAAt(x/zoom, y/zoom))
		}
	}
	return publish.File(name, picture.PNG(sheet))
}
