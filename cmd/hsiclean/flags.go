package main

import (
	"slices"

	"github.com/urfave/cli/v2"
)

// group makes the flags of one heading in the help.
type group string

func (g group) text(name, usage string, aliases ...string) cli.Flag {
	return &cli.StringFlag{Category: string(g), Name: name, Usage: usage, Aliases: aliases}
}

func (g group) repeated(name, usage string) cli.Flag {
	return &cli.StringSliceFlag{Category: string(g), Name: name, Usage: usage, KeepSpace: true}
}

func (g group) number(name, usage, preset string) cli.Flag {
	return &cli.Float64Flag{Category: string(g), Name: name, Usage: usage, DefaultText: preset}
}

func (g group) whole(name, usage, preset string) cli.Flag {
	return &cli.IntFlag{Category: string(g), Name: name, Usage: usage, DefaultText: preset, Base: 10}
}

func (g group) toggle(name, usage string, aliases ...string) cli.Flag {
	return &cli.BoolFlag{Category: string(g), Name: name, Usage: usage, Aliases: aliases, DisableDefaultText: true}
}

const (
	general    group = ""
	input      group = "Input"
	method     group = "Method"
	instrument group = "Instrument"
	paper      group = "Method srlrtr"
	output     group = "Output"
	resources  group = "Resources"
)

func inputFlags() []cli.Flag {
	return []cli.Flag{
		input.text("bands", "keep only the bands in `LIST`, such as 8-57,77-224 or 400-1340nm,1460-1790nm"),
		input.toggle("drop-bad-bands", "leave out the bands that are marked bad, empty or constant"),
		input.text("window", "keep only the pixels in `X,Y,W,H`, counted from 0 at the top left"),
		input.text("wavelengths", "attach the wavelengths of `FILE`: a text or CSV table, a raster or an ENVI header"),
		input.text("crs", "take `CRS`, as EPSG:CODE or WKT, for that of the input's map; nothing is reprojected"),
		input.text("nodata", "take `VALUE` as the input's nodata; none stops the search for undeclared fill (default: the file's)"),
		input.toggle("assume-spectra", "take no band for a mask, a class map or a principal component, and trust the byte order"),
		input.text("variable", "read the array `NAME` of a MAT, netCDF, HDF, Zarr or NumPy file, or that page of a TIFF"),
		input.text("axes", "the `ORDER` of a cube's axes in HDF5, netCDF, Zarr, NumPy or TIFF pages, such as row,column,band (default: as the file says)"),
		input.text("shape", "the image size, `ROWSxCOLS`, of a MAT file's bands-by-pixels matrix"),
		input.repeated("oo", "a GDAL open option, `KEY=VALUE`"),
	}
}

func referenceFlags() []cli.Flag {
	return []cli.Flag{
		instrument.text("dark", "subtract the dark frames in `FILE` from the counts"),
		instrument.text("white", "divide by the white frames in `FILE`, to give reflectance as Float32"),
	}
}

func instrumentFlags() []cli.Flag {
	return append(referenceFlags(),
		instrument.text("calibration", "start from the gains, offsets and dead detectors that measure saved in `FILE`"),
		instrument.text("defects", "repair the pixels, samples or detectors that are not 0 in the raster `FILE`"),
		instrument.text("mask", "leave alone the pixels, such as cloud, that are not 0 in the raster `FILE`"),
		instrument.toggle("desmile", "bring every detector to its band's mean wavelength"),
	)
}

func outputFlags() []cli.Flag {
	return []cli.Flag{
		output.text("format", "write `FORMAT`: GTiff, COG, ENVI or netCDF (default: by the extension)", "of"),
		output.text("type", "write samples as `TYPE`, such as Int16 or Float32 (default: the input's)", "ot"),
		output.repeated("co", "a GDAL creation option, `KEY=VALUE`"),
		output.toggle("overwrite", "replace an existing output"),
		quietFlag(),
	}
}

func quietFlag() cli.Flag { return general.toggle("quiet", "print only errors and warnings", "q") }

func stripeAngleFlag() cli.Flag {
	return method.number("stripe-angle", "stripes run `DEGREES` from the columns, down and to the right; 90 is along rows", "estimated")
}

func jsonFlag() cli.Flag { return general.toggle("json", "print JSON") }

func convertFlags() []cli.Flag {
	return slices.Concat(inputFlags(), outputFlags(), []cli.Flag{
		output.toggle("ortho", "write on the map grid of the product's lookup table (EMIT, AVIRIS)"),
	}, resourceFlags())
}

func resourceFlags() []cli.Flag {
	return []cli.Flag{
		resources.whole("threads", "use `N` cores; the output is the same", "all"),
		resources.text("memory", "stay within `SIZE` of memory (default: 2GiB, or less in a container)"),
		general.text("progress", "show progress as `KIND`: auto (a bar on a terminal), json or none"),
	}
}

// methodsOf says which methods use a setting. Those of paperFlags are srlrtr's.
var methodsOf = map[string][]string{
	"strength":     {"adaptive"},
	"stripe-angle": {"adaptive"},
	"repair-only":  {"adaptive"},
	"rank":         {"adaptive", "srlrtr"},
}

// solvingFlags suit every method except "none".
var solvingFlags = []string{"tile", "overlap", "residual", "uncertainty", "flags", "report"}

func paperFlags() []cli.Flag {
	return []cli.Flag{
		paper.text("preset", "start from the paper's settings `NAME`: simulated or real (default: simulated)"),
		paper.number("lambda-tv", "`WEIGHT` of the total variation", "0.0002; real 0.00001"),
		paper.number("lambda-s", "`WEIGHT` of the sparse noise", "0.02; real 0.013"),
		paper.number("lambda-n", "`WEIGHT` of the Gaussian noise", "0.1"),
		paper.number("lambda-g", "`WEIGHT` of the maps' nuclear norms", "0.1"),
		paper.number("beta", "the first `PENALTY`", "0.01"),
		paper.number("beta-growth", "the penalty's `FACTOR` in each iteration", "1.1"),
		paper.whole("iterations", "run at most `N` iterations", "50"),
		paper.number("tolerance", "stop when the squared relative change is at most `VALUE`", "1e-8"),
		paper.text("normalize", "`MODE` auto scales each band to 0..1 and back; none does not (default: auto)"),
	}
}

// denoiseFlags takes the words for where an output goes, given an example of its name.
func denoiseFlags(destination func(example string) string) []cli.Flag {
	return slices.Concat(convertFlags(), instrumentFlags(), paperFlags(), []cli.Flag{
		method.text("method", "use `METHOD`: adaptive, srlrtr (the paper's) or none (default: adaptive)"),
		method.number("strength", "scale the denoising by `FACTOR`; lower is gentler", "1"),
		method.toggle("repair-only", "remove stripes, gains, dead lines and impulses, and leave the random noise as it is"),
		method.whole("rank", "model the scene with `N` spectra", "estimated; srlrtr 5"),
		stripeAngleFlag(),
		resources.whole("tile", "solve tiles of at most `N` pixels a side", "320, or less to fit the memory"),
		resources.whole("overlap", "let tiles share `N` pixels", "an eighth of the tile, at most 16"),
		output.text("residual", "also write what was removed "+destination("residual.tif")),
		output.text("uncertainty", "also write each sample's standard deviation "+destination("sigma.tif")),
		output.text("flags", "also write which samples were repaired, clipped or left alone "+destination("flags.tif")),
		output.text("report", "also write a report, in HTML or JSON, "+destination("report.html")),
	})
}
