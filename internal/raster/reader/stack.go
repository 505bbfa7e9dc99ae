package reader

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"hsiclean/internal/base/text"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/hdf"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/metadata"
	"hsiclean/internal/raster/storage"
)

// stackImages makes a cube of images of one band each. Labels name them in errors. The axes, if given, are the
// user's names for the images, their rows and their columns.
func stackImages(format string, labels []string, open func(index int) (*Raster, error), axes string) (*Raster, error) {
	var first *Raster
	var described []metadata.Metadata
	var read, notes []string
	for index, label := range labels {
		image, err := open(index)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", label, err)
		}
		image.Close()
		notes = slices.Concat(notes, image.Notes, image.ReadMap())
		first = cmp.Or(first, image)
		if err := checkStacks(image, first); err != nil {
			return nil, fmt.Errorf("%s cannot be a band beside %s, because %w", label, labels[0], err)
		}
		described = append(described, image.Metadata)
		read = append(read, image.Files...)
	}
	stored := raw.Packed("brc", first.Type, len(labels), first.Rows, first.Columns)
	layout, err := layoutByAxes(cmp.Or(axes, bandsFirst), first.Type, []int64{int64(len(labels)), int64(first.Rows), int64(first.Columns)}, false)
	if err != nil {
		return nil, err
	}
	stream := storage.StreamImages(stored, func(index int) (storage.Pixels, error) {
		image, err := open(index)
		if err != nil {
			return nil, err
		}
		return image.Pixels, nil
	})
	r := newRaster(format, layout, storage.NewStreamed(layout, stream, nil), slices.Compact(slices.Sorted(slices.Values(read)))...)
	if layout == stored {
		r.Metadata = metadata.Stack(described)
	} else {
		r.SetNoData(first.Bands[0].NoData)
	}
	r.Notes = notes
	return r, nil
}

func checkStacks(image, first *Raster) error {
	own, shared := image.Placement, first.Placement
	switch {
	case len(image.Bands) != 1:
		return fmt.Errorf("it has %d bands; name one file, or use hsiclean batch on a folder", len(image.Bands))
	case image.Rows != first.Rows || image.Columns != first.Columns || image.Type != first.Type:
		return errors.New("it differs in size or type; name one file, or use hsiclean batch on a folder")
	case own.Transform != nil && (own.CRS != shared.CRS || !reflect.DeepEqual(own.Transform, shared.Transform)):
		return errors.New("it lies elsewhere on the map; name one file, or use hsiclean batch on a folder")
	case image.Mask != storage.NoMask:
		return errors.New("it has a mask; join the images with gdalbuildvrt -separate")
	}
	return nil
}

// layoutByAxes lays out a packed array whose axes the user has named. In Fortran's order the first varies fastest.
func layoutByAxes(names string, t raw.Type, dims []int64, isFortran bool) (raw.Layout, error) {
	array := &gdal.Variable{Array: gdal.Array{Path: "/its array", Dims: dims}, DimNames: make([]string, len(dims))}
	axes, err := hdf.ParseAxes(names, array)
	if err != nil {
		return raw.Layout{}, err
	}
	if err := raw.CheckSize(dims[axes.Band], dims[axes.Row], dims[axes.Column]); err != nil {
		return raw.Layout{}, err
	}
	var order []byte
	for name := range strings.SplitSeq(axes.String(), ",") {
		order = append(order, name[0])
	}
	if isFortran {
		slices.Reverse(order)
	}
	return raw.Packed(string(order), t, int(dims[axes.Band]), int(dims[axes.Row]), int(dims[axes.Column])), nil
}

// unreadNote tells of what a file holds besides its cube. It is nil for nothing.
func unreadNote(others []string, remedy string) []string {
	if len(others) == 0 {
		return nil
	}
	const shown = 6
	list := strings.Join(others[:min(len(others), shown)], ", ")
	if len(others) > shown {
		list += fmt.Sprintf(" and %d more", len(others)-shown)
	}
	return []string{fmt.Sprintf("it holds more than is read: %s; %s", text.OneLine(list), remedy)}
}

const chooseVariable = "--variable chooses another"
