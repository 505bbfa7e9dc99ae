package detectors

import (
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// Panel is a part of the scene, without outliers or missing samples, in the orientation of the lines that it is added to.
type Panel struct {
	Bands *cube.Cube
	// Components holds the basis's strong components, and then a band that is 1 at the valid pixels.
	Components *cube.Cube
	// Window is where the panel lies in the scene, as the scene lies.
	Window cube.Window
}

// NewPanel adds the components to a part of the scene.
func NewPanel(bands *cube.Cube, void []bool, at cube.Window, basis Basis, threads int) Panel {
	strong := basis.strong()
	p := Panel{bands, cube.New(strong+1, bands.Rows, bands.Columns), at}
	parallel.For(threads, bands.Rows, func(_, row int) {
		kernel.Mul(work.Row(p.Components, row).Top(strong), linalg.AsIs, basis.Analysis.Top(strong), work.Row(bands, row))
		for x, isVoid := range void[row*bands.Columns:][:bands.Columns] {
			if !isVoid {
				p.Components.Set(strong, row, x, 1)
			}
		}
	})
	return p
}

// Turned returns the transposed panel. Its bands go into the given memory.
func (p Panel) Turned(memory []float32, threads int) Panel {
	bands := &cube.Cube{Bands: p.Bands.Bands, Rows: p.Bands.Columns, Columns: p.Bands.Rows, Data: memory[:len(p.Bands.Data)]}
	components := cube.New(p.Components.Bands, bands.Rows, bands.Columns)
	kernel.TransposeCube(bands, p.Bands, threads)
	kernel.TransposeCube(components, p.Components, threads)
	return Panel{bands, components, p.Window}
}

// valid is 1 at the valid pixels, and 0 at the others.
func (p Panel) valid() linalg.Matrix { return kernel.Plane(p.Components, p.Components.Bands-1) }
