package tiling

import "hsiclean/cube"

// blender fades each tile into its left neighbour and then into the row of tiles above.
type blender struct {
	Layout
	left, above *cube.Cube // the overlaps that earlier tiles left unfinished
	fadeAcross  []float32
}

func newBlender(l Layout, bands int) *blender {
	b := &blender{
		Layout: l,
		left:   cube.New(bands, l.down.longest(), l.across.overlap),
		above:  cube.New(bands, l.down.overlap, l.across.size),
	}
	for at := range l.across.overlap {
		b.fadeAcross = append(b.fadeAcross, l.across.fade(at))
	}
	return b
}

// blend must see tiles in order. It returns the part of the scene that is now final.
func (b *blender) blend(index int, tile *cube.Cube) cube.Window {
	column, row := index%b.across.count, index/b.across.count
	w := b.Window(index)
	w.Width = b.across.finished(column)
	w.Height = b.down.finished(row)
	if column > 0 {
		b.fadeFromLeft(tile)
	}
	b.keepRightEdge(tile, w)
	if row > 0 {
		b.fadeFromAbove(tile, w)
	}
	b.keepBottomEdge(tile, w)
	return w
}

func (b *blender) fadeFromLeft(tile *cube.Cube) {
	for y := range tile.Rows {
		for band := range tile.Bands {
			line := tile.Line(band, y)
			for x, earlier := range b.left.Line(band, y) {
				line[x] = mix(earlier, line[x], b.fadeAcross[x])
			}
		}
	}
}

func (b *blender) keepRightEdge(tile *cube.Cube, finished cube.Window) {
	for y := range tile.Rows {
		for band := range tile.Bands {
			copy(b.left.Line(band, y), tile.Line(band, y)[finished.Width:])
		}
	}
}

func (b *blender) fadeFromAbove(tile *cube.Cube, finished cube.Window) {
	for y := range b.down.overlap {
		fade := b.down.fade(y)
		for band := range tile.Bands {
			line := tile.Line(band, y)
			above := b.above.Line(band, y)[finished.X:][:finished.Width]
			for x, earlier := range above {
				line[x] = mix(earlier, line[x], fade)
			}
		}
	}
}

func (b *blender) keepBottomEdge(tile *cube.Cube, finished cube.Window) {
	for y := finished.Height; y < tile.Rows; y++ {
		for band := range tile.Bands {
			copy(b.above.Line(band, y-finished.Height)[finished.X:], tile.Line(band, y)[:finished.Width])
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
