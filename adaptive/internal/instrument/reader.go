package instrument

import (
	"context"

	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
)

// reader reads parts of a scene with the faults that are known so far undone.
// Each cube that it returns lasts until the next.
type reader struct {
	team   work.Team
	scene  Scene
	blocks []cube.Window
	memory Memory
}

// sample returns the blocks one above the other. The table may be nil while the model is empty.
func (r reader) sample(ctx context.Context, model *Model, table *bands.Table) (*cube.Cube, error) {
	size := r.blocks[0]
	stack := r.memory.Observed.Cube(r.scene.Bands, len(r.blocks)*size.Height, size.Width)
	for i, w := range r.blocks {
		block := &cube.Cube{Bands: stack.Bands, Rows: w.Height, Columns: w.Width}
		length := block.Bands * w.Height * w.Width
		block.Data = stack.Data[i*length:][:length]
		if err := r.scene.Read(ctx, w, block, len(r.team)); err != nil {
			return nil, err
		}
		if table != nil {
			model.Undo(r.team, block, w, *table)
		}
	}
	return stack, ctx.Err()
}

func (r reader) panel(ctx context.Context, model *Model, table bands.Table, w cube.Window) (*cube.Cube, error) {
	c, err := r.scene.read(ctx, w, r.memory.Observed, len(r.team))
	if err == nil {
		model.Undo(r.team, c, w, table)
	}
	return c, err
}

// split returns readers that can each work on one of these windows at the same time, with a part of the team.
// They take over the memory of r.
func (r reader) split(windows []cube.Window) []reader {
	// Besides its two cubes, a reader holds a panel's components and sums, which take about half of one.
	const bytesPerValue, halfCubes = 4, 5
	largest := 0
	for _, w := range windows {
		largest = max(largest, r.scene.Bands*w.Width*w.Height)
	}
	affordable := 1 + max(r.scene.Spare, 0)/int64(halfCubes*bytesPerValue*largest/2)
	count := min(int(affordable), len(r.team), len(windows))
	buffers := append(r.memory.Cleaned.Split(2*count-1, largest), r.memory.Observed)
	readers := make([]reader, count)
	for i, team := range r.team.Split(count) {
		readers[i] = reader{team: team, scene: r.scene, memory: Memory{Cleaned: buffers[2*i], Observed: buffers[2*i+1]}}
	}
	return readers
}
