package storage

import (
	"context"
	"maps"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/format/raw"
)

// pack is some bands that are best read together, and the piece to read them by.
type pack struct {
	grain Grain
	// places index the list of bands that was asked for.
	places []int
}

// packed are Pixels that one grain cannot describe, because their bands are compressed in groups.
type packed interface {
	packs(bands []int) []pack
	// readingBytes is the memory that reading takes: for each thread, and once.
	readingBytes() (perThread, shared int64)
}

func onePack(g Grain, bands int) []pack { return []pack{{grain: g, places: bandlist.Indices(bands)}} }

func packsOf(p Pixels, bands []int) []pack {
	inGroups, isPacked := p.(packed)
	if isPacked {
		return inGroups.packs(bands)
	}
	return onePack(p.Grain(), len(bands))
}

// readingBytesOf is for reading a window of the first `bands` bands.
func readingBytesOf(p Pixels, w cube.Window, bands, sampleSize int) (perThread, shared int64) {
	inGroups, isPacked := p.(packed)
	if isPacked {
		return inGroups.readingBytes()
	}
	return piecesPerThread * p.Grain().largestPiece(w, bands, sampleSize), 0
}

// placesBy groups the indices of a list by a key of its items, in the order of the keys.
func placesBy(bands []int, keyOf func(band int) int) (groups [][]int) {
	places := map[int][]int{}
	for place, band := range bands {
		key := keyOf(band)
		places[key] = append(places[key], place)
	}
	for _, key := range slices.Sorted(maps.Keys(places)) {
		groups = append(groups, places[key])
	}
	return groups
}

// firstGrain is that of the first pieces that sweep reads.
func (s selection) firstGrain() Grain {
	first := packsOf(s.Pixels, s.bands)[0]
	g := first.grain
	g.x += s.window.X
	g.AllBands = g.AllBands && len(first.places) == len(s.bands)
	return g
}

// sweep reads all of a selection in pieces that unpack nothing twice. The blocks count bands as the selection does.
func (s selection) sweep(ctx context.Context, whole cube.Window, t raw.Type, threads int, progress func(float64), visit func(b *raw.Block) error) error {
	done := 0
	for _, one := range packsOf(s.Pixels, s.bands) {
		one.grain.x += s.window.X
		one.grain.y += s.window.Y
		advance := func(share float64) {
			progress((float64(done) + share*float64(len(one.places))) / float64(len(s.bands)))
		}
		err := one.grain.EachPiece(ctx, whole, len(one.places), t.Size(), threads, advance, func(p Piece, b *raw.Block) error {
			b.Resize(p.Window, one.places[p.From:p.To], t)
			return visit(b)
		})
		if err != nil {
			return err
		}
		done += len(one.places)
	}
	return nil
}
