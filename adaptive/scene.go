package adaptive

import (
	"context"

	"hsiclean/adaptive/internal/fit"
	"hsiclean/adaptive/internal/subspace"
	"hsiclean/cube"
)

// Scene holds the statistics of a sample of a large image. A tile with few valid pixels would
// estimate its spectra poorly alone, so it makes up the difference from here.
type Scene struct{ statistics subspace.Scene }

// Survey measures a sample. It returns nil if the sample is too small to learn from.
func (s *Solver) Survey(ctx context.Context, sample *cube.Cube, o Options) (*Scene, error) {
	valid, err := s.begin(ctx, sample, o)
	if err != nil || sample.Bands < fewestBands || subspace.TooFewPixels(valid.Pixels, sample.Bands) {
		return nil, err
	}
	o = o.withDefaults()
	t, err := s.newTile(ctx, sample, valid, o)
	if err != nil || t.valid.Pixels == 0 {
		return nil, err
	}
	memory := &s.memory.subspace
	data, offsets, _ := s.prepare(t, Scene{}, o)
	fitted := fit.Settle(ctx, s.team, data, offsets, fit.Open(ctx, s.team, data, memory), memory)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return &Scene{subspace.NewScene(s.team, fitted.Basis, fitted.Bins, data.Bands, valid.Pixels, memory)}, nil
}

// matching returns the scene if there is one with the bands of c, or else an empty one.
func (s *Scene) matching(c *cube.Cube) Scene {
	if s == nil || len(s.statistics.Units) != c.Bands {
		return Scene{}
	}
	return *s
}

func (s *Scene) isEmpty() bool { return s.statistics.Units == nil }
