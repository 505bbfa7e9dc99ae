// Package work gives the stages their threads and their reusable memory.
//
// No result may depend on the number of threads. So a stage either writes each index apart, or sums
// into a fixed number of Chunks and adds those in order.
package work

import (
	"iter"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// Buffer is memory that outlives a solve, so that the next need not allocate it. Its zero value is ready.
type Buffer struct{ data []float32 }

// Matrix views the buffer as a matrix of unspecified values. It ends the use of any earlier view.
func (b *Buffer) Matrix(rows, cols int) linalg.Matrix {
	b.data = buffer.Sized(b.data, rows*cols)
	return linalg.Dense(rows, cols, b.data)
}

// Zeros is Matrix, with every value zero.
func (b *Buffer) Zeros(rows, cols int) linalg.Matrix {
	b.data = buffer.Zeroed(b.data, rows*cols)
	return linalg.Dense(rows, cols, b.data)
}

// Select is kernel.Select, in the buffer's memory. It yields each sample's row and column.
func (b *Buffer) Select(m linalg.Matrix, ranges []kernel.Range, within bool) iter.Seq2[int, int] {
	places := kernel.Select(buffer.View[int32](buffer.Bytes(b.Matrix(m.Rows, m.Cols).Data)), m, ranges, within)
	return func(yield func(int, int) bool) {
		row := 0
		for _, place := range places {
			for int(place) >= (row+1)*m.Cols {
				row++
			}
			if !yield(row, int(place)-row*m.Cols) {
				return
			}
		}
	}
}

// Cube views the buffer as a cube of unspecified values.
func (b *Buffer) Cube(bands, rows, columns int) *cube.Cube {
	return &cube.Cube{Bands: bands, Rows: rows, Columns: columns, Data: b.Matrix(1, bands*rows*columns).Data}
}

// CubeLike is Cube, in the shape of c.
func (b *Buffer) CubeLike(c *cube.Cube) *cube.Cube { return b.Cube(c.Bands, c.Rows, c.Columns) }

// Split returns buffers that share this one's memory, each with room for `size` values.
func (b *Buffer) Split(count, size int) (parts []*Buffer) {
	whole := b.Matrix(count, size)
	for i := range count {
		parts = append(parts, &Buffer{slices.Clip(whole.Row(i))})
	}
	return parts
}

// Scratch is one thread's memory. Nothing in it lasts beyond one call of a loop's body.
// The names give each buffer's usual use; a function that returns a view of one says so.
type Scratch struct{ Model, Maps, Patches, Group, General Buffer }

// Team is a set of threads, each with its Scratch.
type Team []Scratch

// Resized returns a team of the given size, 0 meaning all cores, that keeps the memory of t.
func (t Team) Resized(threads int) Team {
	threads = parallel.Threads(threads)
	t = t[:cap(t)]
	for len(t) < threads {
		t = append(t, Scratch{})
	}
	return t[:threads]
}

// Split shares the threads out among some teams, of which there must be no more than threads.
func (t Team) Split(count int) (teams []Team) {
	for i := range count {
		from, to := parallel.Span(len(t), count, i)
		teams = append(teams, t[from:to:to])
	}
	return teams
}

// Each calls body for each index below n, in any order.
func (t Team) Each(n int, body func(s *Scratch, index int)) {
	parallel.For(len(t), n, func(thread, index int) { body(&t[thread], index) })
}

// Overlap runs two jobs at once, if there are threads for it. Only the first may use the team.
func (t Team) Overlap(withTeam, alone func()) { parallel.Both(len(t), withTeam, alone) }
