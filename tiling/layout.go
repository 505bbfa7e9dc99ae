// Package tiling cuts a scene into overlapping tiles, has them solved, and blends them back.
// It knows neither files nor solvers.
//
// Memory follows the tile, apart from one strip of overlap across the scene's width. Tiles are
// blended in a fixed order, so the result does not depend on which finishes first.
package tiling

import (
	"fmt"
	"math"

	"hsiclean/cube"
)

// Layout is a grid of tiles. Neighbours share exactly the overlap, and tiles are as equal
// in size as the scene allows, so that no sliver is left at an edge.
type Layout struct {
	across, down axis
}

type axis struct{ origin, size, count, overlap int }

func newAxis(size, tile, overlap int) axis {
	if size <= tile {
		return axis{size: size, count: 1}
	}
	step := tile - overlap
	count := (size - overlap + step - 1) / step
	return axis{size: size, count: count, overlap: overlap}
}

// span returns the start and length of tile i.
func (a axis) span(i int) (start, length int) {
	start = i * (a.size - a.overlap) / a.count
	end := (i+1)*(a.size-a.overlap)/a.count + a.overlap
	return a.origin + start, end - start
}

func (a axis) longest() int { return (a.size-a.overlap+a.count-1)/a.count + a.overlap }

// finished is how much of tile i no later tile covers.
func (a axis) finished(i int) int {
	_, length := a.span(i)
	if i < a.count-1 {
		return length - a.overlap
	}
	return length
}

// core runs from the middle of one overlap to the middle of the next.
func (a axis) core(i int) (start, length int) {
	start, length = a.span(i)
	end := start + length
	if i > 0 {
		start += a.overlap / 2
	}
	if i < a.count-1 {
		end += a.overlap/2 - a.overlap
	}
	return start, end - start
}

// fade is the weight of the later tile across an overlap. The earlier one takes the rest.
func (a axis) fade(at int) float32 {
	return float32(0.5 - 0.5*math.Cos(math.Pi*(float64(at)+0.5)/float64(a.overlap)))
}

// DefaultOverlap suits a tile size: wide enough to hide a seam, narrow enough to cost little.
func DefaultOverlap(tile int) int { return min(tile/8, 16) }

// NewLayout covers a scene with tiles of at most tile x tile pixels.
func NewLayout(rows, columns, tile, overlap int) (Layout, error) {
	if rows < 1 || columns < 1 || tile < 1 {
		return Layout{}, fmt.Errorf("cannot cut %dx%d pixels into tiles of %d; all must be positive", rows, columns, tile)
	}
	if overlap < 0 || 2*overlap > tile {
		return Layout{}, fmt.Errorf("an overlap of %d does not suit tiles of %d; use 0 to %d", overlap, tile, tile/2)
	}
	return Layout{across: newAxis(columns, tile, overlap), down: newAxis(rows, tile, overlap)}, nil
}

// Count is the number of tiles.
func (l Layout) Count() int { return l.across.count * l.down.count }

// Window returns tile i. Tiles are numbered row by row.
func (l Layout) Window(i int) cube.Window {
	x, width := l.across.span(i % l.across.count)
	y, height := l.down.span(i / l.across.count)
	return cube.Window{X: x, Y: y, Width: width, Height: height}
}

// Core is the part of tile i in which it outweighs its neighbours in the blend. The cores cover the scene exactly once.
func (l Layout) Core(i int) cube.Window {
	x, width := l.across.core(i % l.across.count)
	y, height := l.down.core(i / l.across.count)
	return cube.Window{X: x, Y: y, Width: width, Height: height}
}

// Only is a layout of tile i alone, in its place in the scene.
func (l Layout) Only(i int) Layout {
	w := l.Window(i)
	return Layout{across: axis{origin: w.X, size: w.Width, count: 1}, down: axis{origin: w.Y, size: w.Height, count: 1}}
}

// finished is the part of tile i that no later tile covers.
func (l Layout) finished(i int) cube.Window {
	w := l.Window(i)
	w.Width = l.across.finished(i % l.across.count)
	w.Height = l.down.finished(i / l.across.count)
	return w
}

// Largest is the size of the largest tile.
func (l Layout) Largest() (rows, columns int) { return l.down.longest(), l.across.longest() }

// Memory is how many bytes Run needs.
func (l Layout) Memory(bands, workers int) int64 {
	rows, columns := l.Largest()
	tiles := int64(l.heldTiles(workers)) * int64(rows) * int64(columns)
	overlapAbove := int64(l.down.overlap) * int64(l.across.size)
	overlapLeft := int64(l.across.overlap) * int64(rows)
	return 4 * int64(bands) * (tiles + overlapAbove + overlapLeft)
}
