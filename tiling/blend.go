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
	w.Width, w.Height = b.across.finished(column), b.down.finished(row)
	for y := 0; y < tile.Rows && b.across.overlap > 0; y++ {
		for band := range tile.Bands {
			line, left := tile.Line(band, y), b.left.Line(band, y)
			for x := 0; x < len(left) && column > 0; x++ {
				line[x] = mix(left[x], line[x], b.fadeAcross[x])
			}
			copy(left, line[w.Width:])
		}
	}
	for y := 0; y < b.down.overlap && row > 0; y++ {
		fade := b.down.fade(y)
		for band := range tile.Bands {
			line := tile.Line(band, y)
			for x, v := range b.above.Line(band, y)[w.X : w.X+w.Width] {
				line[x] = mix(v, line[x], fade)
			}
		}
	}
	for y := w.Height; y < tile.Rows; y++ {
		for band := range tile.Bands {
			copy(b.above.Line(band, y-w.Height)[w.X:], tile.Line(band, y)[:w.Width])
		}
	}
	return w
}

// mix is exact where the two agree, and keeps a missing sample bit for bit.
func mix(earlier, later, fade float32) float32 {
	if earlier == later || cube.Missing(later) {
		return later
	}
	return earlier + fade*(later-earlier)
}
