package method

import (
	"context"

	"hsiclean/internal/scene"
)

// none leaves the samples as they are.
type none struct{}

// Copies reports that the chosen method changes nothing. The caller then copies every band itself,
// which is exact in any sample type and needs no tiles.
func (o Options) Copies() bool { return o.Name == none{}.name() }

func (none) name() string     { return "none" }
func (none) customised() bool { return false }
func (none) flags() Flags     { return nil }
func (none) Validate() error  { return nil }

func (none) Memory(scene.Size, scene.Plan) int64 { return 0 }

func (n none) Measure(context.Context, scene.Scene, scene.Plan) (scene.Solver, error) { return n, nil }

func (none) Solve(context.Context, scene.Tile) (scene.TileFindings, error) {
	return scene.TileFindings{}, nil
}
