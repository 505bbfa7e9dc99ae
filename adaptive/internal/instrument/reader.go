package instrument

import (
	"context"

	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/sensor"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
)

// reader reads parts of a scene, flags their samples, and undoes the faults that are known so far.
// Each cube that it returns, and its flags in memory.Flags, last until the next.
type reader struct {
	team   work.Team
	scene  Scene
	blocks []cube.Window
	memory Memory
}

// rawSample returns the blocks one above the other, as they were read.
func (r reader) rawSample(ctx context.Context) (*cube.Cube, error) {
	size := r.blocks[0]
	stack := r.memory.Observed.Cube(r.scene.Bands, len(r.blocks)*size.Height, size.Width)
	for i, w := range r.blocks {
		if err := r.scene.Read(ctx, w, work.Rows(stack, i*w.Height, w.Height), len(r.team)); err != nil {
			return nil, err
		}
	}
	return stack, ctx.Err()
}

func (r reader) sample(ctx context.Context, model *sensor.Model, table bands.Table) (*cube.Cube, error) {
	stack, err := r.rawSample(ctx)
	if err != nil {
		return nil, err
	}
	r.memory.Flags.Reset(stack)
	table.Flag(r.team, stack, r.memory.Flags)
	for i, w := range r.blocks {
		model.Undo(r.team, work.Rows(stack, i*w.Height, w.Height), w)
	}
	return stack, nil
}

func (r reader) panel(ctx context.Context, model *sensor.Model, table bands.Table, w cube.Window) (*cube.Cube, error) {
	c, err := r.scene.read(ctx, w, r.memory.Observed, len(r.team))
	if err != nil {
		return nil, err
	}
	r.memory.Flags.Reset(c)
	table.Flag(r.team, c, r.memory.Flags)
	model.Undo(r.team, c, w)
	return c, nil
}

// split returns readers that can each work on one of these windows at the same time, with a part of the team.
// They take over the memory of r.
func (r reader) split(windows []cube.Window) []reader {
	// Besides its two cubes, a reader holds a panel's flags, components and sums, which take under one more.
	const bytesPerValue, cubes = 4, 3
	largest := 0
	for _, w := range windows {
		largest = max(largest, r.scene.Bands*w.Width*w.Height)
	}
	affordable := 1 + max(r.scene.Spare, 0)/int64(cubes*bytesPerValue*largest)
	count := min(int(affordable), len(r.team), len(windows))
	buffers := append(r.memory.Cleaned.Split(2*count-1, largest), r.memory.Observed)
	readers := make([]reader, count)
	for i, team := range r.team.Split(count) {
		readers[i] = reader{team: team, scene: r.scene, memory: Memory{Cleaned: buffers[2*i], Observed: buffers[2*i+1], Flags: new(cube.Flags)}}
	}
	return readers
}
