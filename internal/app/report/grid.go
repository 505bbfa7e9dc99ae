package report

import "math"

// grid divides a scene into the square cells of a map. Those at the right and the bottom may be cut short.
type grid struct {
	step, rows, columns     int
	sceneRows, sceneColumns int
}

// These bound a map, and so what is held while the tiles are solved.
const mostMapColumns, mostMapRows, mostCells = 512, 1024, 100_000

func newGrid(rows, columns int) grid {
	byArea := int(math.Ceil(math.Sqrt(float64(rows) * float64(columns) / mostCells)))
	step := max(pieces(columns, mostMapColumns), pieces(rows, mostMapRows), byArea)
	return grid{step: step, rows: pieces(rows, step), columns: pieces(columns, step), sceneRows: rows, sceneColumns: columns}
}

func pieces(whole, each int) int { return (whole + each - 1) / each }

func (g grid) cells() int { return g.rows * g.columns }

func (g grid) cellAt(row, column int) int { return row/g.step*g.columns + column/g.step }

func (g grid) pixelsIn(cell int) int {
	return min(g.step, g.sceneRows-cell/g.columns*g.step) * min(g.step, g.sceneColumns-cell%g.columns*g.step)
}
