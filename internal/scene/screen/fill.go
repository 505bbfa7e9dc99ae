package screen

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/scene"
)

// Fill is a value that marks missing data, though no tag says so.
type Fill struct {
	// Value is nil if it differs by band.
	Value *float32
	// Pixels counts those that have it in every band. It is 0 for a value that also marks single samples.
	Pixels int
	// isPartial means that only some bands of a pixel have it.
	isPartial bool
}

func (f Fill) note() string {
	const rest = "for undeclared fill, which stays as it is; --nodata none turns this search off"
	switch {
	case f.Value == nil:
		return fmt.Sprintf("took one repeated spectrum, in %d pixels, %s", f.Pixels, rest)
	case f.isPartial:
		return fmt.Sprintf("took the value %g, in some bands of an area at the edge, %s", *f.Value, rest)
	case f.Pixels == 0:
		return fmt.Sprintf("took the value %g %s", *f.Value, rest)
	}
	return fmt.Sprintf("took the value %g, in %d pixels, %s", *f.Value, f.Pixels, rest)
}

// filling is the fill of a scene, with a reader that withholds it.
type filling struct {
	fills []Fill
	// blended counts the pixels in which fill was mixed with the scene.
	blended int
	reader  scene.Reader
}

func findFill(ctx context.Context, s source, sample *cube.Cube) (filling, error) {
	probes := s.ProbeBands()
	counts := sentinelCounts{}
	runs := runCounts{}
	repeats := newRepeatCounter()
	hasMissing := false
	err := s.EachStrip(ctx, probes, s.threads, func(strip *cube.Cube, _ int) func() {
		ownCounts, ownRuns := sentinelCounts{}, runCounts{}
		ownCounts.add(strip.Data)
		ownRuns.add(strip)
		hashes := hashSpectra(strip)
		isGappy := slices.ContainsFunc(strip.Data, cube.Missing)
		return func() {
			mergeCounts(counts, ownCounts, func(v float32) bool { return slices.Contains(usualSentinels, v) })
			mergeCounts(runs, ownRuns, func(float32) bool { return false })
			repeats.add(strip, hashes)
			hasMissing = hasMissing || isGappy
		}
	})
	if err != nil {
		return filling{}, err
	}
	inSample := sentinelCounts{}
	inSample.add(sample.Data)
	for v, count := range inSample {
		counts[v] = max(counts[v], count)
	}
	hidden := &withholder{Reader: s.Reader, sentinels: counts.isolated(sample)}
	s.Reader = hidden
	found := filling{reader: hidden}
	for _, v := range hidden.sentinels {
		found.fills = append(found.fills, Fill{Value: &v})
	}
	for _, candidate := range repeats.outstanding(len(probes)) {
		value := commonValue(candidate.values(len(probes)))
		if value != nil && slices.Contains(hidden.sentinels, *value) {
			continue
		}
		pixels, err := fillPixels(ctx, s, probes, candidate)
		if err != nil {
			return filling{}, err
		}
		if pixels != nil {
			found.fills = append(found.fills, Fill{Value: value, Pixels: pixels.count()})
			hidden.withhold(pixels)
		}
	}
	if value, isCommon := runs.commonest(); isCommon && !slices.Contains(hidden.sentinels, value) {
		hidden.partialValue = value
		hidden.partial, err = partialFill(ctx, s, probes, value)
		if err != nil {
			return filling{}, err
		}
		if hidden.partial != nil {
			found.fills = append(found.fills, Fill{Value: &value, isPartial: true})
		}
	}
	if hasMissing || found.fills != nil {
		rim, err := findRim(ctx, s, probes, found.fills)
		if err != nil {
			return filling{}, err
		}
		if rim != nil {
			found.blended = rim.count()
			hidden.withhold(rim)
		}
	}
	if found.fills == nil && found.blended == 0 {
		found.reader = hidden.Reader
	}
	return found, nil
}

// mergeCounts takes no new value once there are mostSuspects, unless it is a usual one.
func mergeCounts(to, from map[float32]int, isUsual func(float32) bool) {
	for _, v := range slices.Sorted(maps.Keys(from)) {
		if to[v] > 0 || len(to) < mostSuspects || isUsual(v) {
			to[v] += from[v]
		}
	}
}

// commonValue is nil unless all values are the same.
func commonValue(values []float32) *float32 {
	if slices.Min(values) != slices.Max(values) {
		return nil
	}
	return &values[0]
}
