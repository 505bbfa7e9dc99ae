package adaptive

import (
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// unshrinkRadius gives a window whose mean holds under a tenth of the noise.
const unshrinkRadius = 5

// unshrink gives back the local mean of what the filters removed. They shrink weak maps towards
// their surroundings, which costs little on average but flattens a faint feature that covers an area.
func (t *tile) unshrink() {
	const side = 2*unshrinkRadius + 1
	m := t.noisy
	line := func(pixels linalg.Matrix) linalg.Matrix { return linalg.Dense(1, pixels.Rows*pixels.Cols, pixels.Data) }
	t.each(m.rows, func(_ *worker, row int) {
		removed := m.run(row, 0, m.columns)
		kernel.Combine(line(removed), 1, line(removed), -1, line(t.pilot.run(row, 0, m.columns)))
		for column, void := range t.void[row*m.columns:][:m.columns] {
			if void {
				clear(removed.Row(column))
			}
		}
	})
	t.each(m.rows, func(w *worker, row int) {
		down, out := zeroed(&w.scratch, m.columns+side-1, m.depth), line(t.pilot.run(row, 0, m.columns))
		for y := max(0, row-unshrinkRadius); y <= min(m.rows-1, row+unshrinkRadius); y++ {
			kernel.Add(line(down.Block(unshrinkRadius, 0, m.columns, m.depth)), line(m.run(y, 0, m.columns)))
		}
		for x := range side {
			kernel.Combine(out, 1, out, 1.0/(side*side), line(down.Block(x, 0, m.columns, m.depth)))
		}
	})
}
