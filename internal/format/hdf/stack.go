package hdf

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"hsiclean/internal/base/text"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/format/spectral"
)

// Series is variables of one band each, in the order of the bands.
type Series struct {
	// pattern is their path, with * for each number.
	pattern string
	members []*gdal.Variable
}

const (
	fewestInSeries = 3
	imageAxes      = 2
	// membersOpen bounds memory: the netCDF library keeps a cache for each variable that it has read.
	membersOpen = 4
)

// LongAxes counts those that are longer than 1.
func LongAxes(v *gdal.Variable) int {
	return len(slices.DeleteFunc(slices.Clone(v.Dims), func(size int64) bool { return size == 1 }))
}

// BandSeries finds images of one size whose names differ only in their numbers, or else that state their wavelengths.
func (f *File) BandSeries() []Series {
	byName := f.seriesBy(func(v *gdal.Variable) (string, bool) { return Group(v) + "/" + bandlist.Pattern(Name(v)), true })
	if byName != nil {
		return byName
	}
	return f.seriesBy(func(v *gdal.Variable) (string, bool) {
		_, _, isStated := ownNumber(v, spectral.NamesCentres)
		return Group(v) + "/*", isStated
	})
}

func (f *File) seriesBy(patternOf func(v *gdal.Variable) (string, bool)) (all []Series) {
	groups := map[string]Series{}
	for _, v := range f.Variables {
		pattern, suits := patternOf(v)
		if suits && v.Type != "" && LongAxes(v) == imageAxes && !IsFlags(v) && !IsCoordinate(v) {
			key := fmt.Sprint(pattern, v.Dims)
			groups[key] = Series{pattern: pattern, members: append(groups[key].members, v)}
		}
	}
	for _, key := range slices.Sorted(maps.Keys(groups)) {
		s := groups[key]
		if len(s.members) >= fewestInSeries {
			s.sort()
			all = append(all, s)
		}
	}
	return all
}

func (s Series) sort() {
	slices.SortFunc(s.members, func(a, b *gdal.Variable) int { return bandlist.CompareNames(Name(a), Name(b)) })
	if centres, _ := s.stated(spectral.NamesCentres); centres != nil {
		slices.SortStableFunc(s.members, func(a, b *gdal.Variable) int {
			first, _, _ := ownNumber(a, spectral.NamesCentres)
			second, _, _ := ownNumber(b, spectral.NamesCentres)
			return cmp.Compare(first, second)
		})
	}
}

// ownNumber reads an attribute of one number, with its units if the variable gives them.
func ownNumber(v *gdal.Variable, isNamedSo func(name string) bool) (value float64, units string, isStated bool) {
	for _, name := range slices.Sorted(maps.Keys(v.Attributes)) {
		if !isNamedSo(name) {
			continue
		}
		if value, isStated = Number(v.Attributes, name); isStated {
			return value, cmp.Or(spectral.UnitIn(name), Text(v.Attributes, name+"_units", name+"_unit")), true
		}
	}
	return 0, "", false
}

// stated is nil unless every member has the attribute.
func (s Series) stated(isNamedSo func(name string) bool) (values []float64, units string) {
	for _, v := range s.members {
		value, own, isStated := ownNumber(v, isNamedSo)
		if !isStated {
			return nil, ""
		}
		values, units = append(values, value), own
	}
	return values, units
}

// HasWavelengths reports some in the attributes or in the names.
func (s Series) HasWavelengths() bool {
	var names []string
	for _, v := range s.members {
		names = append(names, Name(v))
	}
	inAttributes, _ := s.stated(spectral.NamesCentres)
	inNames, _ := spectral.InNames(names)
	return inAttributes != nil || inNames != nil
}

func (s Series) String() string {
	return fmt.Sprintf("%s (%d bands)", text.OneLine(s.pattern[1:]), len(s.members))
}

// IsCalled matches the pattern, or the part of it before the number, as Rrs does Rrs_*.
func (s Series) IsCalled(wanted string) bool {
	isCalled := func(name string) bool { return IsCalled(&gdal.Variable{Array: gdal.Array{Path: name}}, wanted) }
	start := strings.TrimSuffix(s.pattern, "*")
	return isCalled(s.pattern) || isCalled(start) || isCalled(strings.TrimRight(start, "_- "))
}

// Stack shows a series as one variable, whose first axis is the bands.
func (f *File) Stack(s Series) (*gdal.Variable, error) {
	first := s.members[0]
	cube := &gdal.Variable{
		Array:      gdal.Array{Path: s.pattern, Dims: slices.Concat([]int64{int64(len(s.members))}, first.Dims), Type: first.Type},
		DimNames:   slices.Concat([]string{"/stacked_bands"}, first.DimNames),
		Chunk:      slices.Concat([]int64{1}, first.Chunk),
		Attributes: maps.Clone(first.Attributes),
	}
	var scales, offsets []float64
	for _, v := range s.members {
		if v.Type != first.Type || fmt.Sprint(Fills(v)) != fmt.Sprint(Fills(first)) {
			return nil, fmt.Errorf("%s and %s differ in type or fill, so they cannot be bands of one cube; give them the same, or choose one with --variable", Label(first), Label(v))
		}
		scaling := ScalingOf(v)
		scales, offsets = append(scales, scaling.Scales[0]), append(offsets, scaling.Offsets[0])
	}
	cube.Attributes["scale_factor"] = gdal.Attribute{Numbers: scales}
	cube.Attributes["add_offset"] = gdal.Attribute{Numbers: offsets}
	for name, isNamedSo := range map[string]func(string) bool{"wavelengths": spectral.NamesCentres, "fwhm": spectral.NamesWidths} {
		maps.DeleteFunc(cube.Attributes, func(own string, _ gdal.Attribute) bool { return isNamedSo(own) })
		if values, units := s.stated(isNamedSo); values != nil {
			cube.Attributes[name] = gdal.Attribute{Numbers: values}
			cube.Attributes[name+"_units"] = gdal.Attribute{Text: units}
		}
	}
	f.stack, f.members = cube, s.members
	return cube, nil
}

// Members are nil for a variable that is no stack.
func (f *File) Members(v *gdal.Variable) []*gdal.Variable {
	if v != f.stack {
		return nil
	}
	return slices.Clip(f.members)
}

func (f *File) readMembers(first, count []int64, t raw.Type, data []byte) error {
	bandBytes := len(data) / int(count[0])
	for i, member := range f.members[first[0]:][:count[0]] {
		if last := f.lastMember.Swap(member); last != member && f.memberChanges.Add(1)%membersOpen == 0 {
			f.Close()
		}
		if err := f.ReadBox(member, first[1:], count[1:], t, data[i*bandBytes:][:bandBytes]); err != nil {
			return err
		}
	}
	return nil
}
