package reader

import (
	"fmt"
	"regexp"

	"hsiclean/internal/base/fault"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/hdf"
)

// hdfSensor is the reader of one mission's files, which it knows by their contents.
type hdfSensor struct {
	// cubes returns the variables that make up the product's cube, or nil if the file is not its own.
	cubes func(f *hdf.File) []*gdal.Variable
	// read describes some of those.
	read func(in hdfInput, cubes []*gdal.Variable) (*hdfCube, error)
	// isAncillary, if set, reports a file of the product that holds no spectra, and ancillaryName its name.
	isAncillary   func(f *hdf.File) bool
	ancillaryName *regexp.Regexp
	// flagsName, if set, picks the file with the flags of a cube's file among the sorted names, or returns "".
	flagsName func(name string, names []string) string
}

var hdfSensors = []hdfSensor{emitSensor, prismaSensor, neonSensor, avirisSensor, paceSensor, tanagerSensor}

// hdfInput is an open file, with what the user said of it.
type hdfInput struct {
	*hdf.File
	folder, name string
	// axes is the value of --axes.
	axes string
}

// readWithAxes lets --axes change only a product that cannot be read without it.
func (s hdfSensor) readWithAxes(in hdfInput, cubes []*gdal.Variable) (*hdfCube, error) {
	if in.axes == "" {
		return s.read(in, cubes)
	}
	unaided := in
	unaided.axes = ""
	c, err := s.read(unaided, cubes)
	if err != nil {
		c, err = s.read(in, cubes)
	}
	if err != nil {
		return nil, fmt.Errorf("with or without --axes: %w", err)
	}
	for _, d := range c.detectors {
		given, err := hdf.ParseAxes(in.axes, d.variable)
		if err != nil {
			return nil, err
		}
		if given != d.axes {
			return nil, fault.Usage("--axes is %s, but the axes of this %s file are %s; leave out --axes", given, c.format, d.axes)
		}
	}
	return c, nil
}

// cubesAt returns the cubes that lie at any of the paths.
func cubesAt(f *hdf.File, paths ...string) (cubes []*gdal.Variable) {
	for _, at := range paths {
		v := f.At(at)
		if v != nil && hdf.IsCube(v) {
			cubes = append(cubes, v)
		}
	}
	return cubes
}

// firstCubeAt is cubesAt for paths that are alternatives.
func firstCubeAt(f *hdf.File, paths ...string) []*gdal.Variable {
	cubes := cubesAt(f, paths...)
	return cubes[:min(len(cubes), 1)]
}

// The orders that the missions specify.
const (
	bandsFirst   = "band,row,column"
	bandsBetween = "row,band,column"
	bandsLast    = "row,column,band"
)

// axesOf follows the user, or else the file, or else the product's specification, if there is one.
func (in hdfInput) axesOf(cube *gdal.Variable, specified string) (hdf.Axes, error) {
	if in.axes != "" {
		return hdf.ParseAxes(in.axes, cube)
	}
	axes, err := in.FindAxes(cube)
	if err != nil && specified != "" {
		return hdf.ParseAxes(specified, cube)
	}
	return axes, err
}

// readCube starts a cube of one detector. `specified` is the order of the axes, if the product has one.
func (in hdfInput) readCube(format string, v *gdal.Variable, specified string) (*hdfCube, error) {
	c := newHDFCube(format, in.Root())
	d, err := c.addDetector(in, v, specified)
	if err != nil {
		return nil, err
	}
	spectra, err := in.Spectra(v, d.axes)
	if err != nil {
		return nil, err
	}
	c.notes = append(c.notes, spectra.Notes...)
	return c, d.describe(spectra)
}

func lacks(what string) error {
	return fmt.Errorf("it lacks %s; the layout is unknown or damaged, so download it again", what)
}
