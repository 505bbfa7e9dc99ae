package instrument

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/base/parallel"
)

// Scene is read a window at a time, with NaN for its missing samples.
type Scene struct {
	Bands, Rows, Columns int
	Read                 func(ctx context.Context, w cube.Window, into *cube.Cube, threads int) error
	// Inside, if set, returns the part of a window that has data, with no Width if none has.
	Inside func(w cube.Window) cube.Window
	// Room bounds the bytes for its families of lines; 0 means no bound.
	Room int64
	// Spare is the bytes for working on more than one panel at a time.
	Spare int64
}

const (
	// The sample has about samplePixels. From a larger scene it is sampleBlocks blocks, one above the other.
	// It is small enough for the fit to clean every row.
	samplePixels, sampleBlocks = 128 * 128, 7
	// A scene is gone through in panels of at most this side.
	panelSide = 144
)

func (s Scene) whole() cube.Window { return cube.Window{Width: s.Columns, Height: s.Rows} }

func (s Scene) read(ctx context.Context, w cube.Window, memory *work.Buffer, threads int) (*cube.Cube, error) {
	c := memory.Cube(s.Bands, w.Height, w.Width)
	return c, cmp.Or(s.Read(ctx, w, c, threads), ctx.Err())
}

// without returns the scene with some bands missing everywhere.
func (s Scene) without(hidden []int) Scene {
	read := s.Read
	s.Read = func(ctx context.Context, w cube.Window, into *cube.Cube, threads int) error {
		err := read(ctx, w, into, threads)
		mask.Hide(into, hidden)
		return err
	}
	return s
}

// panelGrid is how many panels cover a window, if neighbours share `overlap` pixels.
func panelGrid(w cube.Window, overlap int) (down, across int) {
	count := func(size int) int { return max(1, work.Pieces(size-overlap, panelSide-overlap)) }
	return count(w.Height), count(w.Width)
}

// panels lists them row by row.
func panels(w cube.Window, overlap int) iter.Seq[cube.Window] {
	down, across := panelGrid(w, overlap)
	return func(yield func(cube.Window) bool) {
		for i := range down * across {
			top, bottom := parallel.Span(w.Height-overlap, down, i/across)
			left, right := parallel.Span(w.Width-overlap, across, i%across)
			if !yield(cube.Window{X: w.X + left, Y: w.Y + top, Width: right - left + overlap, Height: bottom - top + overlap}) {
				return
			}
		}
	}
}

func (s Scene) inside(w cube.Window) cube.Window {
	if s.Inside == nil {
		return w
	}
	return s.Inside(w)
}

// filledPanels is like panels, but covers only what has data. Most of a frame around a slanted swath has none.
func (s Scene) filledPanels(w cube.Window, overlap int) (filled []cube.Window) {
	down, _ := panelGrid(w, overlap)
	for i := range down {
		top, bottom := parallel.Span(w.Height-overlap, down, i)
		rows := s.inside(cube.Window{X: w.X, Y: w.Y + top, Width: w.Width, Height: bottom - top + overlap})
		if rows.Width == 0 {
			continue
		}
		for panel := range panels(rows, overlap) {
			if part := s.inside(panel); part.Width > 0 {
				filled = append(filled, part)
			}
		}
	}
	return filled
}

// chooseBlocks returns windows of one size that are spread over the scene's valid pixels, the fullest first.
func (s Scene) chooseBlocks(ctx context.Context, memory *work.Buffer, threads int) ([]cube.Window, error) {
	const blockSide, mostCandidates = 48, 60
	if s.Rows*s.Columns <= samplePixels {
		return []cube.Window{s.whole()}, nil
	}
	const blockPixels = samplePixels / sampleBlocks
	width := min(s.Columns, max(blockSide, blockPixels/s.Rows))
	height := min(s.Rows, blockPixels/width)
	down, across := s.Rows/height, s.Columns/width
	type candidate struct {
		cube.Window
		valid int
	}
	var full, partial []candidate
	for _, i := range spreadOrder(down*across, across) {
		w := cube.Window{X: i % across * s.Columns / across, Y: i / across * s.Rows / down, Width: width, Height: height}
		if s.inside(w).Width == 0 {
			continue
		}
		valid, err := s.countValid(ctx, w, memory, threads)
		if err != nil {
			return nil, err
		}
		if valid > width*height*3/4 {
			full = append(full, candidate{w, valid})
		} else if valid > 0 {
			partial = append(partial, candidate{w, valid})
		}
		if len(full) == sampleBlocks || len(full)+len(partial) == mostCandidates {
			break
		}
	}
	slices.SortStableFunc(partial, func(a, b candidate) int { return b.valid - a.valid })
	var blocks []cube.Window
	for _, c := range slices.Concat(full, partial) {
		blocks = append(blocks, c.Window)
	}
	return blocks[:min(len(blocks), sampleBlocks)], nil
}

// spreadOrder lists the cells of a grid so that every start of the list covers it evenly, beginning in the middle.
func spreadOrder(count, across int) []int {
	// These steps are those of the R2 low-discrepancy sequence.
	const stepDown, stepAcross = 0.5698402909980532, 0.7548776662466927
	order, seen := make([]int, 0, count), make([]bool, count)
	for n := 0; n < 8*count; n++ {
		row := int((0.5+stepDown*float64(n))*float64(count/across)) % (count / across)
		column := int((0.5+stepAcross*float64(n))*float64(across)) % across
		if cell := row*across + column; !seen[cell] {
			seen[cell] = true
			order = append(order, cell)
		}
	}
	return order
}

// countValid counts the pixels of a window that have data in the middle band or in the first.
func (s Scene) countValid(ctx context.Context, w cube.Window, memory *work.Buffer, threads int) (valid int, err error) {
	c, err := s.read(ctx, w, memory, threads)
	for row := 0; row < c.Rows && err == nil; row++ {
		for x, v := range c.Line(c.Bands/2, row) {
			if !cube.Missing(v) || !cube.Missing(c.At(0, row, x)) {
				valid++
			}
		}
	}
	return valid, err
}

// around returns a window of up to side x side, as nearly centred on another as the scene allows.
func (s Scene) around(w cube.Window, side int) cube.Window {
	out := cube.Window{Width: min(side, s.Columns), Height: min(side, s.Rows)}
	out.X = max(0, min(s.Columns-out.Width, w.X+(w.Width-out.Width)/2))
	out.Y = max(0, min(s.Rows-out.Height, w.Y+(w.Height-out.Height)/2))
	return out
}
