package hsiclean

import (
	"context"
	"slices"
	"strconv"

	"hsiclean/gdalio"
	"hsiclean/internal/base/text"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/numeric/stat"
	"hsiclean/internal/raster/metadata"
	"hsiclean/internal/scene"
	"hsiclean/internal/scene/screen"
)

// Fill is a value that marks missing data, though the file does not say so. It stays as it is.
type Fill struct {
	// Value is empty if it differs by band.
	Value string `json:"value"`
	// Pixels counts those that have it in every band. It is 0 for a value, such as -9999, that is fill in single samples.
	Pixels int `json:"pixels"`
}

// contents is what a prepared source holds: the scene to denoise, and all that passes through.
type contents struct {
	scene           scene.Scene
	skips           []gdalio.Skip
	fills           []Fill
	notes, warnings []string
	// scales are the file's units in one unit of each band as it is read, or nil if it is read as it is.
	scales []float64
}

// copiedContents passes every band through, and so needs no search.
func copiedContents(source *gdalio.Source) contents {
	c := contents{skips: source.Skips()}
	c.scene.Reader = source
	c.scene.Bands, c.scene.Rows, c.scene.Columns = source.Size()
	return c
}

func findContents(ctx context.Context, source *gdalio.Source, o gdalio.OpenOptions, threads int) (c contents, err error) {
	c = copiedContents(source)
	if layer := metadata.LayerOf(source.Keys()); layer != "" && !o.AssumeSpectra {
		c.skips = slices.Repeat([]gdalio.Skip{gdalio.SkipLabels}, len(c.skips))
		c.notes = []string{"this is no scene, but hsiclean's own layer of " + text.Excerpt(layer)}
		return c, nil
	}
	for band, skip := range c.skips {
		if skip == "" {
			c.scene.Used = append(c.scene.Used, band)
		}
	}
	c.scales, err = source.FitFloat32(ctx)
	if err != nil {
		return c, err
	}
	search := searchesFor(source, o)
	search.Threads = threads
	for _, band := range source.Bands() {
		search.BandNames = append(search.BandNames, band.Name)
	}
	found, err := screen.Search(ctx, c.scene, search)
	if err != nil {
		return c, err
	}
	c.scene = found.Scene
	for _, band := range found.Labels {
		c.skips[band] = gdalio.SkipLabels
	}
	for _, band := range found.Components {
		c.skips[band] = gdalio.SkipComponents
	}
	for i := range found.Fills {
		if c.scales != nil {
			found.Fills[i].Value = nil // it is not in the file's units
		}
		c.fills = append(c.fills, publicFill(found.Fills[i]))
	}
	c.notes = found.Notes(1)
	return c, nil
}

func publicFill(found screen.Fill) Fill {
	fill := Fill{Pixels: found.Pixels}
	if found.Value != nil {
		fill.Value = strconv.FormatFloat(float64(*found.Value), 'g', -1, 32)
	}
	return fill
}

// passed lists the bands that are copied.
func (c contents) passed() []int {
	return slices.DeleteFunc(bandlist.Indices(c.scene.Bands), func(band int) bool { return slices.Contains(c.scene.Used, band) })
}

// inFileUnits converts the noise that was found.
func (c contents) inFileUnits(found scene.Findings) scene.Findings {
	if c.scales == nil || found.Noise == nil {
		return found
	}
	found.Noise = slices.Clone(found.Noise)
	for band, scale := range c.scales {
		found.Noise[band] *= scale
	}
	found.MedianNoise = stat.Median(bandlist.Pick(found.Noise, c.scene.Used))
	return found
}
