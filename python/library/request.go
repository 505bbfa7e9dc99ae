package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"strings"

	"hsiclean/cube"
	"hsiclean/pipeline"
	"hsiclean/srlrtr"
)

// request is filled by Go's field names, which _settings.py spells out.
type request struct {
	Bands, Rows, Columns int
	// Preset is where Options.SRLRTR starts from, or empty for another method.
	Preset  string
	Options json.RawMessage
}

var presets = map[string]func() srlrtr.Options{"simulated": srlrtr.Simulated, "real": srlrtr.Real}

func denoise(ctx context.Context, text string, samples []float32, progress func(done float64)) (*pipeline.Summary, error) {
	var r request
	if err := decode(text, &r); err != nil {
		return nil, err
	}
	options := pipeline.Options{Progress: progress}
	if preset, known := presets[r.Preset]; known {
		options.SRLRTR = new(preset())
	}
	if err := decode(string(r.Options), &options); err != nil {
		return nil, err
	}
	options.Threads = cmp.Or(options.Threads, cores)
	noisy := &cube.Cube{Bands: r.Bands, Rows: r.Rows, Columns: r.Columns, Data: samples}
	clean, summary, err := pipeline.Denoise(ctx, noisy, options)
	if err != nil {
		return nil, err
	}
	copy(samples, clean.Data)
	return summary, nil
}

// decode refuses an unknown field, so that no setting is ever dropped in silence.
func decode(text string, into any) error {
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(into); err != nil {
		return fmt.Errorf("the package and its library disagree (%w); install hsiclean again", err)
	}
	return nil
}
