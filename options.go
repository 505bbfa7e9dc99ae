package hsiclean

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"hsiclean/adaptive"
	"hsiclean/gdalio"
	"hsiclean/internal/base/fault"
	"hsiclean/internal/format/bandlist"
	"hsiclean/srlrtr"
)

// Method is a way to denoise.
type Method string

// The methods.
const (
	// Adaptive is the default: it estimates its settings from the scene.
	Adaptive Method = "adaptive"
	// SRLRTR is the paper's algorithm, with the paper's settings.
	SRLRTR Method = "srlrtr"
	// None copies the pixels exactly.
	None Method = "none"
)

// ErrInvalidOption matches, with errors.Is, every error that a change of options would mend.
var ErrInvalidOption = fault.ErrUsage

// Options control Denoise. The zero value is the recommended one.
type Options struct {
	// Method is Adaptive if empty.
	Method Method
	// Adaptive overrides that method's estimates.
	Adaptive adaptive.Options
	// SRLRTR holds that method's settings; nil means srlrtr.Simulated().
	SRLRTR *srlrtr.Options
	// Unscaled gives SRLRTR the samples as they are. Otherwise each band is scaled to about 0..1 and back.
	Unscaled bool

	// Tile is the largest side of a tile in pixels; 0 picks one that fits Memory.
	Tile int
	// Overlap is how many pixels neighbouring tiles share; nil suits the tile.
	Overlap *int
	// Threads is how many cores to use; 0 means all. The output does not depend on it.
	Threads int
	// Memory bounds the memory in use, in bytes; 0 means DefaultMemory(). To bound the process's
	// resident size too, pass HeapLimit to debug.SetMemoryLimit.
	Memory int64

	Input  gdalio.OpenOptions
	Output gdalio.CreateOptions
	// Residual, if set, names a Float32 raster for what was removed.
	Residual string
	// Report, if set, names an .html or .json report.
	Report string

	// Progress, if set, is called as work proceeds, one call at a time.
	Progress func(Progress)
}

func (o Options) method() Method { return cmp.Or(o.Method, Adaptive) }

func (o Options) paper() srlrtr.Options {
	if o.SRLRTR == nil {
		return srlrtr.Simulated()
	}
	return *o.SRLRTR
}

// smallestTile still gives the filters something to work on.
const smallestTile = 8

// Validate reports the first option that is wrong whatever the input.
func (o Options) Validate() error {
	method := o.method()
	switch ext := strings.ToLower(filepath.Ext(o.Report)); {
	case method != Adaptive && method != SRLRTR && method != None:
		return fault.Usage("there is no method %q; use adaptive, srlrtr or none", o.Method)
	case method != Adaptive && o.Adaptive != adaptive.Options{}, method != SRLRTR && (o.SRLRTR != nil || o.Unscaled),
		method == None && (o.Tile != 0 || o.Overlap != nil || o.Residual != "" || o.Report != ""):
		return fault.Usage("a setting is given that the method %s does not use; leave it out", method)
	case o.Tile != 0 && o.Tile < smallestTile:
		return fault.Usage("tile is %d; use %d pixels or more", o.Tile, smallestTile)
	case o.Overlap != nil && (*o.Overlap < 0 || *o.Overlap > cmp.Or(o.Tile, DefaultTile)/2):
		return fault.Usage("overlap is %d; use 0 to half the tile, %d", *o.Overlap, cmp.Or(o.Tile, DefaultTile)/2)
	case o.Threads < 0 || o.Threads > 4096:
		return fault.Usage("threads is %d; use 1 to 4096", o.Threads)
	case o.Memory < 0:
		return fault.Usage("memory is negative; give a size such as 2GiB")
	case o.Report != "" && ext != ".html" && ext != ".htm" && ext != ".json":
		return fault.Usage("cannot tell the format of the report %s; end its name in .html or .json", o.Report)
	}
	if err := cmp.Or(o.Adaptive.Validate(), o.paper().Validate()); err != nil {
		return fault.Usage("%w", err)
	}
	return nil
}

// Settings returns the options that decide the output's content, as command-line flags.
func (o Options) Settings() string {
	flags := []string{"--method " + string(o.method())}
	add := func(given bool, name string, value any) {
		if number, ok := value.(*float64); ok && given {
			value = *number
		}
		if number, ok := value.(float64); ok {
			value = strconv.FormatFloat(number, 'g', -1, 64)
		}
		if given {
			flags = append(flags, strings.TrimSpace(fmt.Sprintf("--%s %v", name, value)))
		}
	}
	if p := o.paper(); o.method() == SRLRTR {
		names := []string{"rank", "lambda-tv", "lambda-s", "lambda-n", "lambda-g", "beta", "beta-growth", "iterations", "tolerance"}
		for i, value := range []any{p.Rank, p.LambdaTV, p.LambdaS, p.LambdaN, p.LambdaG, p.Beta, p.BetaGrowth, p.Iterations, p.Tolerance} {
			add(true, names[i], value)
		}
		add(true, "normalize", map[bool]string{false: "auto", true: "none"}[o.Unscaled])
	}
	add(o.method() == Adaptive, "strength", cmp.Or(o.Adaptive.Strength, 1))
	add(o.Adaptive.Rank != 0, "rank", o.Adaptive.Rank)
	add(o.Adaptive.StripeAngle != nil, "stripe-angle", o.Adaptive.StripeAngle)
	add(o.Tile != 0, "tile", o.Tile)
	if o.Overlap != nil {
		add(true, "overlap", *o.Overlap)
	}
	in := o.Input
	add(in.Variable != "", "variable", in.Variable)
	add(in.ShapeRows != 0, "shape", fmt.Sprintf("%dx%d", in.ShapeRows, in.ShapeColumns))
	add(in.Bands != nil, "bands", bandlist.Format(in.Bands))
	add(in.DropBadBands, "drop-bad-bands", "")
	if w := in.Window; w != nil {
		add(true, "window", fmt.Sprintf("%d,%d,%d,%d", w.X, w.Y, w.Width, w.Height))
	}
	add(in.Wavelengths != "", "wavelengths", filepath.Base(in.Wavelengths))
	add(in.NoData != nil, "nodata", in.NoData)
	add(o.Output.Type != "", "type", strings.ToLower(o.Output.Type))
	return strings.Join(flags, " ")
}
