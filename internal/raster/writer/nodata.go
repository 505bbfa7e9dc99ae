package writer

import (
	"context"
	"fmt"
	"math"
	"slices"

	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/metadata"
	"hsiclean/internal/raster/storage"
)

// differenceCoding marks missing differences with NaN, because any number may be a real one.
var differenceCoding = raw.Coding{Type: raw.Float32, NoData: math.NaN(), HasNoData: true}

// chooseCoding picks the one nodata value that an output allows for all bands. The notes say what the coding changes.
func chooseCoding(ctx context.Context, source *storage.View, bands []metadata.Band, t raw.Type, keepsMask bool) (c raw.Coding, notes []string, err error) {
	if shareNoData(bands) {
		return keepNoData(ctx, source, bands[0], t, keepsMask)
	}
	return unifyNoData(ctx, source, bands, t)
}

func shareNoData(bands []metadata.Band) bool {
	spell := func(b metadata.Band) string {
		if b.NoData == nil {
			return ""
		}
		return b.NoDataText()
	}
	first := spell(bands[0])
	return !slices.ContainsFunc(bands, func(b metadata.Band) bool { return spell(b) != first })
}

// codingLike has the band's nodata value, if the type can hold it.
func codingLike(b metadata.Band, t raw.Type) raw.Coding {
	c := raw.Coding{Type: t}
	if b.NoData != nil {
		c.NoData, c.HasNoData = t.Stored(*b.NoData)
	}
	if c.HasNoData && !t.IsFloat() {
		c.NoDataRest = b.NoDataRest
	}
	return c
}

// keepNoData takes the value that all bands have, or a spare one if missing samples could not be told otherwise.
func keepNoData(ctx context.Context, source *storage.View, band metadata.Band, t raw.Type, keepsMask bool) (c raw.Coding, notes []string, err error) {
	c = codingLike(band, t)
	needed := band.NoData != nil || source.MaskKind() != storage.NoMask && !keepsMask
	losesNaN := source.Type().IsFloat() && !t.IsFloat()
	if losesNaN && !needed {
		needed, err = source.HasMissing(ctx)
		if err != nil {
			return c, nil, err
		}
	}
	if needed && !c.HasNoData {
		c.NoData = t.SpareValue()
		c.HasNoData = true
		notes = append(notes, fmt.Sprintf("missing samples are written as the nodata value %g", c.NoData))
	}
	return c, notes, nil
}

// unifyNoData is for bands that differ in nodata. It takes a value that no valid sample has, if there is one.
func unifyNoData(ctx context.Context, source *storage.View, bands []metadata.Band, t raw.Type) (raw.Coding, []string, error) {
	candidates := noDataCandidates(bands, t)
	isTaken := map[float64]bool{}
	for _, c := range candidates {
		isTaken[c.NoData] = false
	}
	err := source.EachValid(ctx, func(sample float64) {
		stored := t.Nearest(sample)
		if _, isCandidate := isTaken[stored]; isCandidate {
			isTaken[stored] = true
		}
	})
	firstFree := slices.IndexFunc(candidates, func(c raw.Coding) bool { return !isTaken[c.NoData] })
	chosen := candidates[max(firstFree, 0)]
	note := fmt.Sprintf("the bands differ in nodata, and the output can have one value; missing samples are written as %g", chosen.NoData)
	return chosen, []string{note}, err
}

// noDataCandidates are the bands' own values, and then spare ones.
func noDataCandidates(bands []metadata.Band, t raw.Type) (candidates []raw.Coding) {
	for _, b := range bands {
		c := codingLike(b, t)
		if c.HasNoData && math.IsNaN(c.NoData) { // a NaN is written as one, so nothing else would mark it
			return []raw.Coding{c}
		}
		if c.HasNoData {
			candidates = append(candidates, c)
		}
	}
	for _, spare := range t.SpareValues() {
		candidates = append(candidates, raw.Coding{Type: t, NoData: spare, HasNoData: true})
	}
	return candidates
}
