package job

import (
	"context"
	"fmt"

	"hsiclean/cube"
	"hsiclean/internal/base/snapshot"
	"hsiclean/internal/scene"
	"hsiclean/internal/scene/reference"
)

func init() {
	snapshot.Register(windows{}, new(socket), new(reference.Reflectance), reference.DeadPixels{})
}

// Parts is a measured scene, whose tiles can be solved in any order, in any process of the same build.
// Blended as the package tiling does, they are the result of Denoise.
type Parts struct {
	// Tiles are listed row by row.
	Tiles []Tile
	// Measured has what is known before any tile is solved.
	Measured Outcome
	// State is for SolveTile and Pool. It holds the Known arrays, and none of the scene.
	State []byte
}

// Tile is a Window to solve. That reads the window Needs, and the scene takes the tile's layers within Core.
type Tile struct{ Window, Needs, Core cube.Window }

// state is all that a tile needs besides its samples.
type state struct {
	// Every reader of the scene ends in the socket.
	socket    *socket
	uncleaned scene.Reader
	// measured is nil if there is nothing to denoise.
	measured *scene.Measurement
	size     scene.Size
	tiles    []Tile
	told     Outcome
	advice   string
}

// socket lets another process put its own samples under the readers that were fitted here.
type socket struct{ scene.Reader }

// Split measures a scene. Progress ends before 1.
func Split(ctx context.Context, s Samples, o Options) (Parts, error) {
	st := state{socket: &socket{s.Reader}, size: s.Size}
	j, err := newJob(ctx, Samples{st.socket, s.Size}, o)
	if err != nil {
		return Parts{}, err
	}
	st.uncleaned, st.told, st.advice = j.uncleaned, j.told, j.advice
	for index := range j.plan.Layout.Count() {
		w := j.plan.Layout.Window(index)
		st.tiles = append(st.tiles, Tile{w, j.scene.Needs(w), j.plan.Layout.Core(index)})
	}
	if len(j.scene.Used) > 0 {
		if st.measured, err = scene.Measure(ctx, j.scene, j.method, j.plan, rising(o.Progress)); err != nil {
			return Parts{}, err
		}
		if err := st.measured.Detach(ctx); err != nil {
			return Parts{}, err
		}
	}
	st.socket.Reader = nil
	parts := Parts{Tiles: st.tiles, Measured: st.outcome(nil)}
	parts.State, err = snapshot.Encode(&st)
	return parts, err
}

func (st *state) outcome(solved []scene.Solved) Outcome {
	if st.measured == nil {
		return st.told
	}
	return st.told.with(st.measured.Pool(solved), st.advice)
}

// SolveTile takes the samples of the window that a tile Needs. It returns the tile's findings for Pool,
// and the Outcome of that tile alone.
func SolveTile(ctx context.Context, packed []byte, index int, samples *cube.Cube, threads int, into Result) (findings []byte, own Outcome, err error) {
	var st state
	if err := snapshot.Decode(packed, &st); err != nil {
		return nil, own, err
	}
	if index < 0 || index >= len(st.tiles) || !st.fits(samples, st.tiles[index].Needs) || !st.fits(into.Clean, st.tiles[index].Window) {
		return nil, own, fmt.Errorf("the samples are not those of tile %d", index)
	}
	tile := st.tiles[index]
	st.socket.Reader = windows{samples, tile.Needs.X, tile.Needs.Y}
	out := placed{into, tile.Window.X, tile.Window.Y}
	if err := out.passThrough(ctx, st.uncleaned, threads); err != nil {
		return nil, own, err
	}
	var solved scene.Solved
	if st.measured != nil {
		if solved, err = st.measured.ApplyTile(ctx, index, threads, out.clean(), out.layers()); err != nil {
			return nil, own, err
		}
	}
	findings, err = snapshot.Encode(&solved)
	return findings, st.outcome([]scene.Solved{solved}), err
}

func (st *state) fits(c *cube.Cube, w cube.Window) bool {
	return checkShape(c) == nil && sizeOf(c) == scene.Size{Bands: st.size.Bands, Rows: w.Height, Columns: w.Width}
}

// Pool takes the findings of every tile, in order, and returns what Denoise would.
func Pool(packed []byte, findings [][]byte) (Outcome, error) {
	var st state
	if err := snapshot.Decode(packed, &st); err != nil {
		return Outcome{}, err
	}
	solved := make([]scene.Solved, len(findings))
	for i, own := range findings {
		if err := snapshot.Decode(own, &solved[i]); err != nil {
			return Outcome{}, err
		}
	}
	return st.outcome(solved), nil
}
