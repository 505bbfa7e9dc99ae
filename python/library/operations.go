package main

import (
	"bytes"
	"context"
	"runtime/cgo"

	"hsiclean/cube"
	"hsiclean/internal/scene/job"
)

var operations = map[string]func(*call, context.Context) (any, error){
	"denoise":       (*call).denoise,
	"split":         (*call).split,
	"solve-tile":    (*call).solveTile,
	"pool":          (*call).pool,
	"flags":         (*call).describeFlags,
	"open-archive":  (*call).openArchive,
	"add-scene":     (*call).addScene,
	"close-archive": (*call).closeArchive,
}

func (c *call) denoise(ctx context.Context) (any, error) {
	outcome, err := job.Denoise(ctx, c.samples, c.options, c.result())
	return summaryOf(outcome), err
}

func (c *call) split(ctx context.Context) (any, error) {
	parts, err := job.Split(ctx, c.samples, c.options)
	return map[string]any{"tiles": parts.Tiles, "summary": summaryOf(parts.Measured), "state": parts.State}, err
}

func (c *call) solveTile(ctx context.Context) (any, error) {
	findings, own, err := job.SolveTile(ctx, c.state(), c.Tile, c.cube("samples"), c.options.Limits.Threads, c.result())
	return map[string]any{"findings": findings, "summary": summaryOf(own)}, err
}

func (c *call) pool(context.Context) (any, error) {
	outcome, err := job.Pool(c.state(), c.Findings)
	return summaryOf(outcome), err
}

func (c *call) describeFlags(context.Context) (any, error) {
	return map[string]any{"meanings": cube.FlagMeanings, "no_sample": cube.NoSample}, nil
}

func (c *call) openArchive(context.Context) (any, error) { return cgo.NewHandle(new(job.Archive)), nil }

func (c *call) addScene(ctx context.Context) (any, error) {
	return nil, c.Archive.Value().(*job.Archive).Add(ctx, c.samples, c.options)
}

// closeArchive answers nil if no scene was added.
func (c *call) closeArchive(context.Context) (any, error) {
	defer c.Archive.Delete()
	found := c.Archive.Value().(*job.Archive).Result()
	if found == nil {
		return nil, nil
	}
	var file bytes.Buffer
	err := found.Calibration.Encode(&file)
	return map[string]any{"measurement": found, "calibration": file.Bytes()}, err
}
