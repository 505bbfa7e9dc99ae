package reader

import (
	"fmt"
	"slices"
	"strings"

	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/hdf"
)

// describeHDF returns nil if what is wanted is not a cube.
func describeHDF(in hdfInput, variable string) (*hdfCube, error) {
	isUnwanted := func(v *gdal.Variable) bool { return variable != "" && !hdf.IsCalled(v, variable) }
	for _, sensor := range hdfSensors {
		cubes := slices.DeleteFunc(sensor.cubes(in.File), isUnwanted)
		if len(cubes) > 0 {
			return sensor.readWithAxes(in, cubes)
		}
	}
	chosen, err := chooseStack(in.File, variable)
	if chosen == nil && err == nil {
		chosen, err = chooseCube(in.File, variable)
	}
	if chosen == nil {
		return nil, err
	}
	return readAnyCube(in, chosen)
}

// chooseCube returns the one that is wanted, or else the only one. It returns nil for what is only an image.
func chooseCube(f *hdf.File, wanted string) (*gdal.Variable, error) {
	cubes := keep(f.Variables, func(v *gdal.Variable) bool { return v.Type != "" && len(v.Dims) >= hdf.CubeAxes })
	matches := narrow(narrow(cubes, hdf.IsCube), func(v *gdal.Variable) bool { return !f.IsAncillary(v) })
	if wanted != "" {
		matches = keep(f.Variables, func(v *gdal.Variable) bool { return hdf.IsCalled(v, wanted) })
		matches = narrow(matches, func(v *gdal.Variable) bool { return v.Path == "/"+strings.Trim(wanted, "/") })
	}
	switch {
	case len(cubes) == 0:
		return nil, nil
	case len(matches) != 1:
		return nil, errChoice(cubes)
	case len(matches[0].Dims) < hdf.CubeAxes:
		return nil, nil
	case !hdf.IsCube(matches[0]):
		return nil, fmt.Errorf("%s is not numbers by band, row and column; save one cube of it", hdf.Describe(matches[0]))
	}
	return matches[0], nil
}

func errChoice(cubes []*gdal.Variable) error {
	var choices []string
	for _, v := range cubes[:min(len(cubes), subdatasetsShown)] {
		choices = append(choices, hdf.Describe(v))
	}
	return fmt.Errorf("choose one of its cubes with --variable: %s", strings.Join(choices, ", "))
}

func keep[T any](all []T, suits func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(all), func(item T) bool { return !suits(item) })
}

// narrow is keep, unless that would leave nothing.
func narrow[T any](all []T, suits func(T) bool) []T {
	if !slices.ContainsFunc(all, suits) {
		return all
	}
	return keep(all, suits)
}

// unread describes the cubes that are not read, and the images of the scene's size that do not place it.
func (c *hdfCube) unread(f *hdf.File) (others []string) {
	isRead := map[string]bool{}
	for _, d := range c.detectors {
		for _, v := range append(f.Members(d.variable), d.variable, d.flags) {
			if v != nil {
				isRead[v.Path] = true
			}
		}
	}
	d := c.detectors[0]
	size := []int64{d.variable.Dims[d.axes.Row], d.variable.Dims[d.axes.Column]}
	for _, v := range f.Variables {
		isOfScene := slices.Equal(v.Dims, size) || slices.Equal(v.Dims, []int64{size[1], size[0]})
		if v.Type != "" && !isRead[v.Path] && (len(v.Dims) >= hdf.CubeAxes || isOfScene && !hdf.IsCoordinate(v)) {
			others = append(others, hdf.Describe(v))
		}
	}
	return others
}

// chooseStack returns nil unless the file has one variable a band, and no cube or variable that is wanted instead.
func chooseStack(f *hdf.File, wanted string) (*gdal.Variable, error) {
	isRival := func(v *gdal.Variable) bool {
		return v.Type != "" && hdf.LongAxes(v) >= hdf.CubeAxes && !f.IsAncillary(v)
	}
	if wanted != "" {
		isRival = func(v *gdal.Variable) bool { return hdf.IsCalled(v, wanted) }
	}
	if f.First(isRival) != nil {
		return nil, nil
	}
	all := f.BandSeries()
	if wanted != "" {
		all = keep(all, func(s hdf.Series) bool { return s.IsCalled(wanted) })
	}
	all = narrow(all, hdf.Series.HasWavelengths)
	switch len(all) {
	case 0:
		return nil, nil
	case 1:
		return f.Stack(all[0])
	}
	var choices []string
	for _, s := range all[:min(len(all), subdatasetsShown)] {
		choices = append(choices, s.String())
	}
	return nil, fmt.Errorf("it has one variable a band, for several quantities; choose one with --variable: %s", strings.Join(choices, ", "))
}
