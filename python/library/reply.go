package main

import (
	"encoding/json"
	"errors"
	"fmt"

	"hsiclean/internal/base/fault"
	"hsiclean/internal/scene"
	"hsiclean/pipeline"
)

// failure names the exception that Python raises.
type failure struct{ Exception, Message string }

// reply is JSON with either a Summary or a Failure.
func reply(summary *pipeline.Summary, err error) string {
	var text []byte
	if err == nil {
		text, err = json.Marshal(map[string]any{"Summary": summary})
	}
	if err != nil {
		text, _ = json.Marshal(map[string]any{"Failure": failureOf(err)}) // strings always encode
	}
	return string(text)
}

func failureOf(err error) failure {
	short, tooSmall := errors.AsType[*scene.BudgetError](err)
	switch {
	case tooSmall:
		return failure{"MemoryError", fmt.Sprintf("the cube %v; give memory=%d * 2**20", short, short.NeededMiB())}
	case errors.Is(err, fault.ErrUsage):
		return failure{"ValueError", err.Error()}
	}
	return failure{"RuntimeError", err.Error()}
}
