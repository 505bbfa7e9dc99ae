package main

import (
	"encoding/json"
	"errors"
	"fmt"

	"hsiclean/internal/base/fault"
	"hsiclean/internal/scene"
	"hsiclean/internal/scene/job"
	"hsiclean/internal/scene/method"
)

// failure names the exception that Python raises.
type failure struct{ Exception, Message string }

// reply is JSON with either an Answer or a Failure.
func reply(answer any, err error) string {
	var text []byte
	if err == nil {
		text, err = json.Marshal(map[string]any{"Answer": answer})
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

// summaryOf is what _summary.py reads.
func summaryOf(o job.Outcome) map[string]any {
	found := o.Found
	return map[string]any{
		"settings": o.Settings, "skipped": o.Skipped, "notes": o.Notes, "warnings": o.Warnings,
		"tiles": found.Tiles, "rank": found.Rank, "iterations": found.Iterations, "noise": found.Noise, "repaired": found.Repaired,
		"stripe_angle": found.StripeAngle, "faults": method.Faults(found), "fallbacks": found.Fallbacks, "smile_nm": found.Smile,
	}
}
