package main

import (
	"cmp"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/urfave/cli/v2"

	"hsiclean"
	"hsiclean/cube"
	"hsiclean/gdalio"
	"hsiclean/internal/base/fault"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/format/spectral"
	"hsiclean/srlrtr"
)

// wholeNumbers returns the groups of a pattern as numbers, or nil if the text does not match.
func wholeNumbers(pattern, value string) (numbers []int) {
	match := regexp.MustCompile(`^` + strings.ReplaceAll(pattern, "N", `\s*(\d{1,9})\s*`) + `$`).FindStringSubmatch(value)
	for _, group := range match[min(1, len(match)):] {
		number, _ := strconv.Atoi(group)
		numbers = append(numbers, number)
	}
	return numbers
}

func openOptions(c *cli.Context) (o gdalio.OpenOptions, err error) {
	o = gdalio.OpenOptions{
		Variable: c.String("variable"), Axes: c.String("axes"), DriverOptions: c.StringSlice("oo"),
		DropBadBands: c.Bool("drop-bad-bands"), Wavelengths: c.String("wavelengths"),
		Dark: c.String("dark"), White: c.String("white"),
	}
	if c.IsSet("bands") {
		if list := c.String("bands"); spectral.AreRanges(list) {
			o.WavelengthRanges = list
			_, err = spectral.ParseRanges(list)
		} else {
			o.Bands, err = bandlist.Parse(list)
		}
		if err != nil {
			return o, fault.Usage("--bands: %w", err)
		}
	}
	if c.IsSet("window") {
		n := wholeNumbers("N,N,N,N", c.String("window"))
		if n == nil || n[2] == 0 || n[3] == 0 {
			return o, fault.Usage("--window is %q; give X,Y,W,H in pixels, such as 0,500,256,256", c.String("window"))
		}
		o.Window = &cube.Window{X: n[0], Y: n[1], Width: n[2], Height: n[3]}
	}
	if c.IsSet("shape") {
		n := wholeNumbers("N[xX]N", c.String("shape"))
		if n == nil || n[0] == 0 || n[1] == 0 {
			return o, fault.Usage("--shape is %q; give ROWSxCOLS, such as 307x307", c.String("shape"))
		}
		o.ShapeRows, o.ShapeColumns = n[0], n[1]
	}
	o.CRS = c.String("crs")
	o.AssumeSpectra = c.Bool("assume-spectra")
	o.SkipFillSearch = strings.EqualFold(c.String("nodata"), "none")
	if c.IsSet("nodata") && !o.SkipFillSearch {
		value, err := strconv.ParseFloat(c.String("nodata"), 64)
		if err != nil {
			return o, fault.Usage("--nodata is %q; give a number, or none", c.String("nodata"))
		}
		o.NoData = &value
	}
	for _, option := range o.DriverOptions {
		if !strings.Contains(option, "=") {
			return o, fault.Usage("--oo is %q; give KEY=VALUE", option)
		}
	}
	return o, nil
}

func createOptions(c *cli.Context) gdalio.CreateOptions {
	return gdalio.CreateOptions{
		Format: c.String("format"), Type: c.String("type"), DriverOptions: c.StringSlice("co"),
		Overwrite: c.Bool("overwrite"), Ortho: c.Bool("ortho"),
	}
}

// jobOptions reads the flags of denoise, or those of them that the command has.
func jobOptions(c *cli.Context, defaultMethod hsiclean.Method) (o hsiclean.Options, err error) {
	o = hsiclean.Options{
		Method: hsiclean.Method(cmp.Or(c.String("method"), string(defaultMethod))),
		Tile:   c.Int("tile"), Threads: c.Int("threads"), Memory: hsiclean.DefaultMemory(),
		Output: createOptions(c), Residual: c.String("residual"), Report: c.String("report"),
		Uncertainty: c.String("uncertainty"), Flags: c.String("flags"),
		Calibration: c.String("calibration"), Defects: c.String("defects"), Mask: c.String("mask"), Desmile: c.Bool("desmile"),
	}
	if err := cmp.Or(hsiclean.Options{Method: o.Method}.Validate(), checkMethodFlags(c, string(o.Method))); err != nil {
		return o, err
	}
	// In the library zero means automatic, which is not what someone who types it means.
	for _, name := range []string{"tile", "threads", "rank", "strength"} {
		if c.IsSet(name) && c.String(name) == "0" {
			return o, fault.Usage("--%s is 0; give a positive number, or leave it out", name)
		}
	}
	// An unset variable of the shell must not pass for no file.
	for _, name := range []string{"dark", "white", "calibration", "defects", "mask", "save", "uncertainty", "flags"} {
		if c.IsSet(name) && c.String(name) == "" {
			return o, fault.Usage("--%s is empty; give a file, or leave it out", name)
		}
	}
	if c.IsSet("overlap") {
		o.Overlap = new(c.Int("overlap"))
	}
	if c.IsSet("memory") {
		size, err := humanize.ParseBytes(c.String("memory"))
		if err != nil || size == 0 || size > math.MaxInt64/4 {
			return o, fault.Usage("--memory is %q; give a size such as 512MiB or 2GiB", c.String("memory"))
		}
		o.Memory = int64(size)
	}
	if o.Input, err = openOptions(c); err != nil {
		return o, err
	}
	if o.Method == hsiclean.SRLRTR {
		return o, setPaperOptions(c, &o)
	}
	o.Adaptive.Strength = c.Float64("strength")
	o.Adaptive.Rank = c.Int("rank")
	o.Adaptive.RepairOnly = c.Bool("repair-only")
	if c.IsSet("stripe-angle") {
		o.Adaptive.StripeAngle = new(c.Float64("stripe-angle"))
	}
	return o, nil
}

func checkMethodFlags(c *cli.Context, chosen string) error {
	users := maps.Clone(methodsOf)
	for _, flag := range paperFlags() {
		users[flag.Names()[0]] = []string{"srlrtr"}
	}
	if chosen == string(hsiclean.None) {
		for _, name := range solvingFlags {
			users[name] = []string{string(hsiclean.Adaptive)}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(users)) {
		if c.IsSet(name) && !slices.Contains(users[name], chosen) {
			return fault.Usage("the method %s does not use --%s; leave it out, or give --method %s", chosen, name, users[name][0])
		}
	}
	return nil
}

func setPaperOptions(c *cli.Context, o *hsiclean.Options) error {
	preset, known := map[string]func() srlrtr.Options{"": srlrtr.Simulated, "simulated": srlrtr.Simulated, "real": srlrtr.Real}[c.String("preset")]
	if !known {
		return fault.Usage("there is no preset %q; use simulated or real", c.String("preset"))
	}
	p := preset()
	for name, value := range map[string]*float64{
		"lambda-tv": &p.LambdaTV, "lambda-s": &p.LambdaS, "lambda-n": &p.LambdaN, "lambda-g": &p.LambdaG,
		"beta": &p.Beta, "beta-growth": &p.BetaGrowth, "tolerance": &p.Tolerance,
	} {
		if c.IsSet(name) {
			*value = c.Float64(name)
		}
	}
	for name, value := range map[string]*int{"rank": &p.Rank, "iterations": &p.Iterations} {
		if c.IsSet(name) {
			*value = c.Int(name)
		}
	}
	mode := cmp.Or(c.String("normalize"), "auto")
	if o.SRLRTR, o.Unscaled = &p, mode == "none"; mode != "auto" && mode != "none" {
		return fault.Usage("--normalize is %q; use auto or none", mode)
	}
	return nil
}
