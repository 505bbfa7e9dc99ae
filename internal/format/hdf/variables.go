package hdf

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"hsiclean/internal/base/text"
	"hsiclean/internal/format/gdal"
)

// At returns the variable at a path, or nil.
func (f *File) At(at string) *gdal.Variable {
	return f.First(func(v *gdal.Variable) bool { return v.Path == at })
}

// First returns the first variable that suits, or nil.
func (f *File) First(suits func(v *gdal.Variable) bool) *gdal.Variable {
	index := slices.IndexFunc(f.Variables, suits)
	if index < 0 {
		return nil
	}
	return f.Variables[index]
}

// Nearest returns the variables that suit, with those that share most groups with `to` first.
func (f *File) Nearest(to *gdal.Variable, suits func(v *gdal.Variable) bool) []*gdal.Variable {
	found := slices.DeleteFunc(slices.Clone(f.Variables), func(v *gdal.Variable) bool { return !suits(v) })
	slices.SortStableFunc(found, func(a, b *gdal.Variable) int { return sharedGroups(b, to) - sharedGroups(a, to) })
	return found
}

// Named returns the variable that an attribute of `from` names, or nil.
func (f *File) Named(from *gdal.Variable, name string) *gdal.Variable {
	found := f.Nearest(from, func(v *gdal.Variable) bool { return name != "" && IsCalled(v, name) })
	if len(found) == 0 {
		return nil
	}
	return found[0]
}

func sharedGroups(a, b *gdal.Variable) (count int) {
	for group := Group(a); group != ""; group = group[:strings.LastIndexByte(group, '/')] {
		if strings.HasPrefix(b.Path, group+"/") {
			count++
		}
	}
	return count
}

// Root returns the file's own attributes.
func (f *File) Root() gdal.Attributes { return f.Groups[""] }

// Count is the number of values in a variable. It is a float because a damaged file may claim any size.
func Count(v *gdal.Variable) float64 {
	count := 1.0
	for _, size := range v.Dims {
		count *= float64(size)
	}
	return count
}

// Name is a variable's name without its groups.
func Name(v *gdal.Variable) string { return path.Base(v.Path) }

// Group is the path of the group that holds a variable.
func Group(v *gdal.Variable) string { return v.Path[:strings.LastIndexByte(v.Path, '/')] }

// Label names a variable in a message, as --variable takes it.
func Label(v *gdal.Variable) string { return text.OneLine(v.Path[1:]) }

// Describe names a variable with its size, such as "radiance [5x7x9]".
func Describe(v *gdal.Variable) string {
	return Label(v) + " " + strings.ReplaceAll(fmt.Sprint(v.Dims), " ", "x")
}

// IsCalled matches a name, or the end of a path.
func IsCalled(v *gdal.Variable, wanted string) bool {
	// GDAL's subdataset names have underscores for spaces.
	spell := strings.NewReplacer(" ", "_").Replace
	return strings.HasSuffix(spell(v.Path), "/"+spell(strings.Trim(wanted, "/")))
}

// IsFlags reports a variable whose values are codes, not measurements.
func IsFlags(v *gdal.Variable) bool { return Numbers(v.Attributes, "flag_values", "flag_masks") != nil }

// IsAncillary reports flags, and what another variable names as its uncertainty, quality or bounds.
func (f *File) IsAncillary(v *gdal.Variable) bool {
	namesIt := func(other *gdal.Variable) bool {
		names := strings.Fields(Text(other.Attributes, "ancillary_variables") + " " + Text(other.Attributes, "bounds"))
		return other != v && slices.ContainsFunc(names, func(name string) bool { return IsCalled(v, name) })
	}
	return IsFlags(v) || f.First(namesIt) != nil
}
