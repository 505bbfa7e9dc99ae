package tiling

import (
	"hsiclean/cube"
	"hsiclean/internal/base/parallel"
)

// blender fades each tile into its left neighbour and then into the row of tiles above.
type blender struct {
	Layout
	left, above *cube.Cube // the overlaps that earlier tiles left unfinished
	fadeAcross  []float32
	threads     int
}

func newBlender(l Layout, bands, threads int) *blender {
	b := &blender{
		Layout:  l,
		threads: threads,
		left:    cube.New(bands, l.down.longest(), l.across.overlap),
		above:   cube.New(bands, l.down.overlap, l.across.size),
	}
	for at := range l.across.overlap {
		b.fadeAcross = append(b.fadeAcross, l.across.fade(at))
	}
	return b
}

// blend must see tiles in order. Afterwards the tile's finished part is final.
func (b *blender) blend(index int, tile *cube.Cube) {
	isFirstAcross, isFirstDown := index%b.across.count == 0, index < b.across.count
	finished := b.finished(index)
	parallel.For(b.threads, tile.Rows, func(_, y int) {
		if !isFirstAcross {
			b.fadeFromLeft(tile, y)
		}
		for band := range tile.Bands {
			copy(b.left.Line(band, y), tile.Line(band, y)[finished.Width:])
		}
		if !isFirstDown && y < b.down.overlap {
			b.fadeFromAbove(tile, y, finished)
		}
	})
	parallel.For(b.threads, tile.Rows-finished.Height, func(_, y int) {
		for band := range tile.Bands {
			copy(b.above.Line(band, y)[finished.X:], tile.Line(band, finished.Height+y)[:finished.Width])
		}
	})
}

func (b *blender) fadeFromLeft(tile *cube.Cube, y int) {
	for band := range tile.Bands {
		line := tile.Line(band, y)
		for x, earlier := range b.left.Line(band, y) {
			line[x] = mix(earlier, line[x], b.fadeAcross[x])
		}
	}
}

func (b *blender) fadeFromAbove(tile *cube.Cube, y int, finished cube.Window) {
	fade := b.down.fade(y)
	for band := range tile.Bands {
		line := tile.Line(band, y)
		for x, earlier := range b.above.Line(band, y)[finished.X:][:finished.Width] {
			line[x] = mix(earlier, line[x], fade)
		}
	}
}

// mix is exact where the two agree, and keeps a missing sample bit for bit.
func mix(earlier, later, fade float32) float32 {
	if earlier == later || cube.Missing(later) {
		return later
	}
	return earlier + fade*(later-earlier)
}
