package main

import (
	"context"

	"hsiclean/cube"
	"hsiclean/gdalio"
)

// groupSamples bounds what simulate and compare hold of a scene at once. They need whole bands.
const groupSamples = 16 << 20

func openPrepared(ctx context.Context, name string, o gdalio.OpenOptions) (*gdalio.Source, error) {
	s, err := gdalio.Open(name, o)
	if err != nil {
		return nil, err
	}
	if err := s.Prepare(ctx, "", gdalio.Resources{}); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// eachBandGroup reads the same run of whole bands from each source.
func eachBandGroup(ctx context.Context, sources []*gdalio.Source, visit func(bands []int, cubes []*cube.Cube) error) error {
	count, rows, columns := sources[0].Size()
	step := max(1, groupSamples/(rows*columns))
	for first := 0; first < count; first += step {
		var bands []int
		for band := first; band < min(first+step, count); band++ {
			bands = append(bands, band)
		}
		var cubes []*cube.Cube
		for _, s := range sources {
			cubes = append(cubes, cube.New(len(bands), rows, columns))
			if err := s.Read(ctx, cube.Window{Width: columns, Height: rows}, bands, cubes[len(cubes)-1], 1); err != nil {
				return err
			}
		}
		if err := visit(bands, cubes); err != nil {
			return err
		}
	}
	return nil
}
