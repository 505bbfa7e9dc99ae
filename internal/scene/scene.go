// Package scene denoises a scene of any size, from a window reader to a window writer.
//
// NewPlan fits tiles and workers into a memory budget. Run then has a Method measure the scene and
// solve each tile inside its margins of nodata, blends the tiles, and pools what they found.
//
// The package knows no file names and no particular method, and builds without cgo.
// Bands, rows and columns count from 0.
package scene

import (
	"context"

	"hsiclean/cube"
)

// Reader gives windows of a scene. Reads may run at the same time.
type Reader interface {
	// Read fills `into`, which has the size of w and one band for each of `bands`. Missing samples are NaN.
	Read(ctx context.Context, w cube.Window, bands []int, into *cube.Cube, threads int) error
}

// Writer takes windows of the result. Writes may run at the same time, and never overlap.
// They must not change what the Reader gives, because neighbouring tiles read the same pixels.
type Writer interface {
	// Write stores some bands of the window w, which is the top left corner of `from`.
	Write(ctx context.Context, w cube.Window, bands []int, from *cube.Cube, threads int) error
}

// Size is the extent of a scene.
type Size struct{ Bands, Rows, Columns int }

// Scene is what is to be denoised.
type Scene struct {
	Reader
	Size
	// Used lists the bands to denoise. A tile holds these alone, and the others are never written.
	Used []int
	// Detectors, if not nil, name one for each band. Those of different names are not co-registered, and are solved apart.
	Detectors []string
	// Defects may be nil. They are filled from the other bands before a method sees them.
	Defects Defects
	Known   Known
}
