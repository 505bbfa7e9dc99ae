package hsiclean

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"hsiclean/adaptive"
	"hsiclean/gdalio"
	"hsiclean/internal/base/fault"
	"hsiclean/internal/scene"
	"hsiclean/internal/scene/method"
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

	// Calibration names a file that Measure saved. The method starts from it, and measures only what it leaves.
	Calibration string
	// Defects names a raster in which any value but 0 marks a sample to repair. It has the input's columns,
	// one band or all, and one row or all; or it is one image of bands by columns.
	Defects string
	// Mask names a raster of one band, in which any value but 0 marks a pixel to leave alone.
	Mask string
	// Desmile brings every detector to its band's mean centre. It needs wavelengths.
	Desmile bool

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
	// Uncertainty, if set, names a Float32 raster for the standard deviation of each sample's error. Only Adaptive has one.
	Uncertainty string
	// Flags, if set, names a Byte raster for each sample's cube.Flag.
	Flags string
	// Report, if set, names an .html or .json report.
	Report string

	// Progress, if set, is called as work proceeds, one call at a time.
	Progress func(Progress)
}

// methodOptions is the one place where the options meet the table of methods.
func (o Options) methodOptions() method.Options {
	return method.Options{Name: string(o.Method), Adaptive: o.Adaptive, SRLRTR: o.SRLRTR, Unscaled: o.Unscaled}
}

func (o Options) method() Method { return Method(o.methodOptions().ChosenName()) }

// copies reports that no sample changes once it is read.
func (o Options) copies() bool {
	isCorrected := o.Calibration != "" || o.Defects != "" || o.Desmile || o.Input.Dark != "" || o.Input.White != ""
	return o.methodOptions().Copies() && !isCorrected
}

func (o Options) limits() scene.Limits {
	return scene.Limits{Tile: o.Tile, Overlap: o.Overlap, Threads: o.Threads, Memory: o.Memory}
}

// Validate reports the first option that is wrong whatever the input.
func (o Options) Validate() error {
	_, err := o.validMethod()
	return err
}

// validMethod returns the chosen method, if every option is valid.
func (o Options) validMethod() (scene.Method, error) {
	chosen, err := o.methodOptions().Choose()
	if err != nil {
		return nil, err
	}
	needsDenoising := o.Tile != 0 || o.Overlap != nil || o.Residual != "" || o.Report != ""
	if needsDenoising && o.methodOptions().Copies() {
		return nil, o.methodOptions().UnusedSetting("a tile, an overlap, a residual or a report")
	}
	if o.Mask != "" && o.copies() {
		return nil, o.methodOptions().UnusedSetting("a mask")
	}
	layers := o.methodOptions().CheckLayers(o.Uncertainty != "", o.Flags != "")
	return chosen, cmp.Or(layers, o.limits().Validate(), checkReportName(o.Report), chosen.Validate())
}

func checkReportName(name string) error {
	extension := strings.ToLower(filepath.Ext(name))
	if name != "" && !slices.Contains([]string{".html", ".htm", ".json"}, extension) {
		return fault.Usage("cannot tell the format of the report %s; end its name in .html or .json", name)
	}
	return nil
}
