package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"runtime/cgo"
	"strings"

	"hsiclean/calibration"
	"hsiclean/cube"
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/base/fault"
	"hsiclean/internal/scene/job"
	"hsiclean/srlrtr"
)

// request is filled by Go's field names, which the package spells out.
type request struct {
	Operation string
	// Preset is where the settings of SRLRTR start from, or empty for another method.
	Preset string
	// Options are a job.Options, without its arrays and its calibration.
	Options     json.RawMessage
	Calibration string
	Arrays      map[string]array
	// Spool stands for the array "samples".
	Spool *struct {
		Path        string
		Bands, Rows int
		Widths      []int
	}
	Tile     int
	Findings [][]byte
	Archive  cgo.Handle
}

// array is one of the call's blocks. Its Shape is rows, bands and columns.
type array struct {
	Block int
	Shape [3]int
}

// call is a request, with all that it names at hand.
type call struct {
	request
	blocks  [][]byte
	options job.Options
	samples job.Samples
}

var presets = map[string]func() srlrtr.Options{"simulated": srlrtr.Simulated, "real": srlrtr.Real}

func serve(ctx context.Context, text string, blocks [][]byte, progress func(done float64)) (answer any, err error) {
	c := &call{blocks: blocks, options: job.Options{Progress: progress}}
	if err := decode(text, &c.request); err != nil {
		return nil, err
	}
	if err := c.readOptions(); err != nil {
		return nil, err
	}
	if samples := c.cube("samples"); samples != nil {
		if c.samples, err = job.InMemory(samples); err != nil {
			return nil, err
		}
	}
	if c.Spool != nil {
		file, err := os.Open(c.Spool.Path)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		c.samples = job.Spooled(file, c.Spool.Bands, c.Spool.Rows, c.Spool.Widths)
	}
	operation, isKnown := operations[c.Operation]
	if !isKnown {
		return nil, disagreement(fmt.Errorf("there is no operation %q", c.Operation))
	}
	return operation(c, ctx)
}

func (c *call) readOptions() (err error) {
	o := &c.options
	if preset, known := presets[c.Preset]; known {
		o.Method.SRLRTR = new(preset())
	}
	if c.Options != nil {
		if err := decode(string(c.Options), o); err != nil {
			return err
		}
	}
	o.Limits.Threads = cmp.Or(o.Limits.Threads, cores)
	o.Known.Dark, o.Known.White = c.cube("dark"), c.cube("white")
	o.Known.Defects, o.Known.Mask = c.cube("defects"), c.cube("mask")
	if c.Calibration != "" {
		if o.Known.Calibration, err = calibration.Load(c.Calibration); err != nil {
			return fault.Usage("%w", err)
		}
	}
	return nil
}

// cube is nil if the request has no array of that name.
func (c *call) cube(name string) *cube.Cube {
	a, isGiven := c.Arrays[name]
	if !isGiven {
		return nil
	}
	return &cube.Cube{Rows: a.Shape[0], Bands: a.Shape[1], Columns: a.Shape[2], Data: buffer.View[float32](c.blocks[a.Block])}
}

func (c *call) result() job.Result {
	r := job.Result{Clean: c.cube("clean"), Uncertainty: c.cube("uncertainty")}
	if a, isGiven := c.Arrays["flags"]; isGiven {
		r.Flags = &cube.Flags{Rows: a.Shape[0], Bands: a.Shape[1], Columns: a.Shape[2], Data: buffer.View[cube.Flag](c.blocks[a.Block])}
	}
	return r
}

func (c *call) state() []byte { return c.blocks[c.Arrays["state"].Block] }

// decode refuses an unknown field, so that no setting is ever dropped in silence.
func decode(text string, into any) error {
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(into); err != nil {
		return disagreement(err)
	}
	return nil
}

func disagreement(cause error) error {
	return fmt.Errorf("the package and its library disagree (%w); install hsiclean again", cause)
}
