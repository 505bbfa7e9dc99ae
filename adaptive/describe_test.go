package adaptive

import (
	"slices"
	"testing"

	"hsiclean/adaptive/internal/sensor"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/linalg"
)

func TestStripesAreWhatTheModelUndoes(t *testing.T) {
	response := sensor.Response{Gains: linalg.Dense(1, 3, []float32{8, 1, 0.5}), Offsets: linalg.Dense(1, 3, []float32{11, 6, 7})}
	model := &sensor.Model{Families: []sensor.Family{{Lines: sensor.Axis(false, 1, 3), Response: response}}}
	instrument := &Instrument{model: model, bands: 1}
	all := instrument.Stripes(3)
	if len(all) != 1 {
		t.Fatalf("the columns are listed %d times", len(all))
	}
	observed := cube.New(1, 1, 3)
	for x := range observed.Data {
		observed.Data[x] = 10*all[0].Gains.Data[x] + all[0].Offsets.Data[x]
	}
	model.Undo(work.Team{}.Resized(1), observed, cube.Window{Width: 3, Height: 1})
	if !slices.Equal(observed.Data, []float32{10, 10, 10}) {
		t.Errorf("a scene of 10 came back as %v", observed.Data)
	}
	if fewer := instrument.Stripes(2)[0]; fewer.Step != 2 || fewer.Lines != 3 || !slices.Equal(fewer.Gains.Data, []float32{8, 0.5}) {
		t.Errorf("every other line gave %+v, with gains %v", fewer, fewer.Gains.Data)
	}
}
