// Package screen finds what in a scene is not a measured spectrum, so that no method takes it for noise:
// fill that no tag declares, bands of labels, and principal components.
//
// It reads a small sample of every band, and a few bands whole. Bands count from 0.
package screen

import (
	"context"
	"fmt"
	"slices"

	"hsiclean/internal/base/parallel"
	"hsiclean/internal/base/text"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/scene"
)

// Options turn searches off, and help them.
type Options struct {
	SkipFill, AssumeSpectra bool
	// BandNames may be nil.
	BandNames []string
	// Threads of 0 means all cores.
	Threads int
}

// Result is what was found.
type Result struct {
	// Scene uses only the spectral bands, and withholds the fill from them.
	Scene scene.Scene
	// Labels are bands of masks, flags or classes. Components are principal components or the like.
	Labels, Components []int
	Fills              []Fill
	// Blended counts the pixels in which resampling has mixed fill with the scene.
	Blended int
}

// Search looks at the used bands of s.
func Search(ctx context.Context, s scene.Scene, o Options) (found Result, err error) {
	found.Scene = s
	if len(s.Used) == 0 {
		return found, nil
	}
	threads := parallel.Threads(o.Threads)
	sample, err := readSample(ctx, source{s, threads})
	if err != nil {
		return found, err
	}
	if !o.AssumeSpectra {
		found.Labels, err = findLabels(ctx, source{s, threads}, sample, namedAsLabels(o.BandNames))
		if err != nil {
			return found, err
		}
		found.Scene.Used = slices.DeleteFunc(slices.Clone(s.Used), func(band int) bool { return slices.Contains(found.Labels, band) })
	}
	if len(found.Scene.Used) == 0 {
		return found, nil
	}
	if !o.SkipFill {
		filled, err := findFill(ctx, source{found.Scene, threads}, sample)
		if err != nil {
			return found, err
		}
		found.Fills = filled.fills
		found.Blended = filled.blended
		found.Scene.Reader = filled.reader
	}
	if o.AssumeSpectra {
		return found, nil
	}
	if found.Labels != nil || found.Fills != nil || found.Blended > 0 {
		sample, err = readSample(ctx, source{found.Scene, threads})
		if err != nil {
			return found, err
		}
	}
	if areComponents(sample) {
		found.Components = found.Scene.Used
		found.Scene.Used = nil
	}
	return found, nil
}

// Notes tell what was found, with the first band numbered `firstBand`.
func (r Result) Notes(firstBand int) (notes []string) {
	for _, fill := range r.Fills {
		notes = append(notes, fill.note())
	}
	if r.Blended > 0 {
		notes = append(notes, fmt.Sprintf("resampling seems to have blended the fill into %s beside it, left unchanged; "+
			"give the nodata value to the program that resamples", text.Count(r.Blended, "pixel")))
	}
	const override = "--assume-spectra denoises them"
	if r.Labels != nil {
		numbers := slices.Clone(r.Labels)
		for i := range numbers {
			numbers[i] += firstBand
		}
		notes = append(notes, fmt.Sprintf("bands that look like masks, flags or classes pass through unchanged (%s); %s",
			text.Excerpt(bandlist.Format(numbers)), override))
	}
	if r.Components != nil {
		notes = append(notes, "the bands show unrelated pictures, as principal or MNF components do, so they pass through unchanged; "+
			"denoise the spectra that they came from, or "+override)
	}
	return notes
}
