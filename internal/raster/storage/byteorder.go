package storage

import (
	"context"
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/format/raw"
)

const (
	// The byte order is judged by this many pieces of rows, from as many bands, each of up to this many pixels.
	orderPieces, orderPieceWidth = 64, 256
	fewestJudged                 = 200

	// In the wrong order the noisiest byte leads, so neighbours differ by over this share of the type's range,
	// and by this many times more than in the right order.
	leastRoughness, leastSmoothing = 1.0 / 128, 16

	// In the wrong order a float's exponent is noise: over a quarter of the values lie beyond any measurement.
	mostlyWild, hardlyWild = 0.25, 0.02
	wildExponent           = 60
	// A mask has fewer values than this, and its fill may be wild.
	fewestDistinct = 20
)

// LooksSwapped reports samples that are noise as they are read, and an image in the other byte order.
func (v *View) LooksSwapped(ctx context.Context) (bool, error) {
	size := v.Type().Size()
	if size == 1 {
		return false, nil
	}
	asRead, swapped, err := v.sampleWords(ctx)
	if err != nil || len(asRead) < fewestJudged {
		return false, err
	}
	if v.Type().IsFloat() {
		return wildShare(asRead, size) > mostlyWild && wildShare(swapped, size) < hardlyWild, nil
	}
	// Bytes that were shifted into the top of 16 bits look smoother swapped, and are right as they are.
	isShifted := size == raw.UInt16.Size() && !slices.ContainsFunc(asRead, func(word uint64) bool { return byte(word) != byte(asRead[0]) })
	rough := roughness(asRead, size)
	return !isShifted && rough > leastRoughness && rough > leastSmoothing*roughness(swapped, size), nil
}

// sampleWords returns the bits of some samples in both orders. It leaves out repeats, and so fill.
func (v *View) sampleWords(ctx context.Context) (asRead, swapped []uint64, err error) {
	bands, rows, columns := v.Size()
	size := v.Type().Size()
	width := min(columns, orderPieceWidth)
	b := TakeBlock()
	defer ReturnBlock(b)
	for piece := range orderPieces {
		w := cube.Window{X: (columns - width) / 2, Y: rows * piece / orderPieces, Width: width, Height: 1}
		if err := v.ReadBlock(b, w, []int{bands * piece / orderPieces}); err != nil {
			return nil, nil, err
		}
		var before []byte
		for sample := range slices.Chunk(b.Data, size) {
			if !slices.Equal(sample, before) {
				asRead = append(asRead, wordOf(sample))
				swapped = append(swapped, bits.ReverseBytes64(wordOf(sample))>>(wordBits-size*byteBits))
			}
			before = sample
		}
	}
	return asRead, swapped, ctx.Err()
}

func wordOf(sample []byte) uint64 {
	switch len(sample) {
	case raw.UInt16.Size():
		return uint64(binary.NativeEndian.Uint16(sample))
	case raw.UInt32.Size():
		return uint64(binary.NativeEndian.Uint32(sample))
	}
	return binary.NativeEndian.Uint64(sample)
}

// roughness is the mean step between neighbours, the shorter way round, as a share of the range.
func roughness(words []uint64, size int) (mean float64) {
	for i := 1; i < len(words); i++ {
		step := int64((words[i] - words[i-1]) << (wordBits - size*byteBits))
		mean += math.Abs(math.Ldexp(float64(step), -wordBits))
	}
	return mean / float64(len(words)-1)
}

// wildShare counts each value once.
func wildShare(words []uint64, size int) float64 {
	distinct := slices.Compact(slices.Sorted(slices.Values(words)))
	wild := 0
	for _, word := range distinct {
		value := math.Float64frombits(word)
		if size == raw.Float32.Size() {
			value = float64(math.Float32frombits(uint32(word)))
		}
		if _, exponent := math.Frexp(value); exponent < -wildExponent || exponent > wildExponent {
			wild++
		}
	}
	return float64(wild) / float64(max(len(distinct), fewestDistinct))
}
