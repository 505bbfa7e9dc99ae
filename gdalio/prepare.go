package gdalio

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"hsiclean/cube"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/raw"
)

// Resources bound the work of Prepare and Commit. The zero value takes every core and about 1 GiB.
type Resources struct {
	Threads int
	// Memory is in bytes. It also sets GDAL's block cache, which the whole process shares.
	Memory int64
	// Progress, if set, receives the share of the work that is done.
	Progress func(done float64)
}

func (r Resources) withDefaults() Resources {
	if r.Threads = parallel.Threads(r.Threads); r.Memory == 0 {
		r.Memory = 1 << 30
	}
	if r.Progress == nil {
		r.Progress = func(float64) {}
	}
	return r
}

// leastCache is the block cache that GDAL always gets.
const leastCache = 8 << 20

// readerBytes counts a piece, and GDAL's packed and unpacked copies of it.
func (s *Source) readerBytes() int64 {
	return 4 * s.stored.grain().bytes(s.window, slices.Max(s.numbers)+1, s.sampleType.Size())
}

// Memory returns the fewest bytes that Prepare needs, and how many of them stay in use after it.
func (s *Source) Memory() (prepare, kept int64) {
	kept = int64(s.rows) * int64(s.columns+63) / 8 * int64(map[maskKind]int{sharedMask: 1, fillMask: 1, bandMasks: len(s.bands)}[s.maskKind])
	if flat, ok := s.stored.(*flatPixels); ok && flat.stream != nil {
		return kept + s.readerBytes() + slabsTogether, kept
	}
	return kept + s.readerBytes() + leastCache, kept
}

// Prepare readies the source for reading windows in any order, and finds the bands to skip.
//
// A raster that is compressed, or read through GDAL, is decoded once into a nameless scratch file in
// `folder` ("" for the system's). Overlapping tiles would otherwise decode its blocks many times over,
// or need a cache as wide as the scene.
func (s *Source) Prepare(ctx context.Context, folder string, r Resources) error {
	if s.prepared {
		return nil
	}
	r = r.withDefaults()
	cache := min(max(r.Memory/16, leastCache), 128<<20)
	r.Threads = int(max(1, min(int64(r.Threads), (r.Memory-cache)/s.readerBytes())))
	var err error
	if flat, ok := s.stored.(*flatPixels); !ok {
		gdal.LimitCache(cache)
		err = s.stage(ctx, folder, r)
		defer gdal.ReleaseMemory()
		defer s.stored.close()
	} else if flat.stream != nil {
		if err = flat.unpack(ctx, folder, r.Progress); err != nil {
			err = fmt.Errorf("%s: %w", s.name, err)
		}
	}
	if err == nil {
		err = s.readMasks(ctx, r.Threads)
	}
	if err == nil {
		err = s.findSkips(ctx, r.Threads)
	}
	s.prepared = err == nil
	return err
}

func (s *Source) stage(ctx context.Context, folder string, r Resources) error {
	layout, all := raw.Interleaved("bsq", s.sampleType, len(s.bands), s.rows, s.columns), indices(len(s.bands))
	scratch, err := scratchFile(folder, layout.End())
	if err != nil {
		return err
	}
	err = s.pixels.grain().eachPiece(ctx, s.whole(), len(all), s.sampleType.Size(), r.Threads, r.Progress, func(p piece, b *raw.Block) error {
		if err := s.readBlock(b, p.Window, all[p.from:p.to]); err != nil {
			return err
		}
		if err := layout.Write(scratch, b); err != nil {
			return scratchError(folder, err)
		}
		return nil
	})
	s.pixels = selection{pixels: &flatPixels{layout: layout, file: scratch}, bands: all}
	return err
}

// Skip is the reason why a band passes through unchanged, or "" if it is denoised.
type Skip string

// The reasons.
const (
	SkipBad      Skip = "bbl"
	SkipEmpty    Skip = "empty"
	SkipConstant Skip = "constant"
	SkipAlpha    Skip = "alpha"
)

// Skips has one entry a band, after Prepare.
func (s *Source) Skips() []Skip { return slices.Clone(s.skips) }

// findSkips looks at the middle row first, which clears most bands, and reads the rest whole.
func (s *Source) findSkips(ctx context.Context, threads int) error {
	s.skips = slices.Repeat([]Skip{SkipEmpty}, len(s.bands))
	for i, b := range s.bands {
		if b.isBad() {
			s.skips[i] = SkipBad
		} else if b.alpha {
			s.skips[i] = SkipAlpha
		}
	}
	values := make([]float64, len(s.bands))
	for _, w := range []cube.Window{{Y: s.rows / 2, Width: s.columns, Height: 1}, s.whole()} {
		var mutex sync.Mutex
		inDoubt := func(band int) bool {
			mutex.Lock()
			defer mutex.Unlock()
			return s.skips[band] == SkipEmpty || s.skips[band] == SkipConstant
		}
		err := s.eachLine(ctx, w, threads, inDoubt, func(band int, line []float64) {
			mutex.Lock()
			defer mutex.Unlock()
			for _, v := range line {
				if s.skips[band] == SkipEmpty && !math.IsNaN(v) {
					s.skips[band], values[band] = SkipConstant, v
				} else if v != values[band] && !math.IsNaN(v) {
					s.skips[band] = ""
					return
				}
			}
		})
		if err != nil {
			return err
		}
	}
	if s.dropBad {
		keep := slices.DeleteFunc(indices(len(s.bands)), func(band int) bool { return s.skips[band] != "" })
		if len(keep) == 0 {
			return errors.New(s.name + ": every band is bad, empty or constant; leave out --drop-bad-bands")
		}
		s.selectBands(keep)
		s.skips = pick(s.skips, keep)
	}
	return nil
}

// eachLine visits the decoded lines of the bands that are still wanted. A line of one repeated
// value is cut short.
func (s *Source) eachLine(ctx context.Context, w cube.Window, threads int, wanted func(band int) bool, visit func(band int, line []float64)) error {
	all := indices(len(s.bands))
	return s.pixels.grain().eachPiece(ctx, w, len(all), s.sampleType.Size(), threads, nil, func(p piece, b *raw.Block) error {
		bands := slices.DeleteFunc(slices.Clone(all[p.from:p.to]), func(band int) bool { return !wanted(band) })
		if len(bands) == 0 {
			return nil
		}
		if err := s.readBlock(b, p.Window, bands); err != nil {
			return err
		}
		memory := make([]float64, p.Width)
		for i, band := range bands {
			for row := 0; row < p.Height && wanted(band); row++ {
				line := memory
				if s.masks == nil && raw.Repeats(b.Line(i, row), s.sampleType.Size()) {
					line = line[:1]
				}
				decodeLine(s, line, b, i, row)
				visit(band, line)
			}
		}
		return nil
	})
}
