package storage

import (
	"slices"

	"hsiclean/internal/base/buffer"
	"hsiclean/internal/format/hdf"
	"hsiclean/internal/format/raw"
)

// MergeFills makes Read give the first of the fill values in place of the others.
func (p *Chunked) MergeFills(fills []hdf.Fill) {
	t := p.Variable.Type
	for _, fill := range fills {
		sample := make([]byte, t.Size())
		coding := raw.Coding{Type: t, HasNoData: true, NoData: fill.Value, NoDataRest: fill.Rest}
		raw.Encode(sample, []float32{raw.NoData[float32]()}, coding)
		p.fills = append(p.fills, sample...)
	}
}

var mergeBySize = map[int]func(data, fills []byte){1: merge[uint8], 2: merge[uint16], 4: merge[uint32], 8: merge[uint64]}

func merge[T comparable](data, fills []byte) {
	samples := buffer.View[T](data)
	values := buffer.View[T](fills)
	for i, sample := range samples {
		if slices.Contains(values[1:], sample) {
			samples[i] = values[0]
		}
	}
}
