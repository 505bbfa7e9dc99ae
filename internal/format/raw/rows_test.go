package raw

import (
	"bytes"
	"math"
	"math/rand/v2"
	"testing"

	"hsiclean/cube"
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/numeric/linalg"
)

func TestWholeBandsAreCodedBitForBitAsLinesAre(t *testing.T) {
	const rows, columns = 300, 37
	random := rand.New(rand.NewPCG(1, 1))
	odd := []float32{
		0, 0.5, -0.5, 0.49999997, 2.5, 6.6, 7, -9999, 32767.4, 32767.5, -32768.5, 65535, 65535.5, 1e30, math.MaxFloat32, -math.MaxFloat32,
		float32(math.Inf(1)), float32(math.NaN()), NoData[float32](), markUnfit(math.Inf(-1)),
	}
	values := linalg.New(rows, columns)
	for i := range values.Data {
		values.Data[i] = 10 + 30000*random.Float32()
		if random.IntN(columns) == 0 {
			values.Data[i] = odd[random.IntN(len(odd))]
		}
	}
	for _, c := range []Coding{
		{Type: Int16}, {Type: Int16, HasNoData: true, NoData: -9999}, {Type: Int16, HasNoData: true, NoData: 7},
		{Type: UInt16, HasNoData: true}, {Type: UInt16, Bits: 15}, {Type: Int32},
		{Type: Float32}, {Type: Float32, HasNoData: true, NoData: -math.MaxFloat32}, {Type: Float32, HasNoData: true, NoData: math.NaN()},
		{Type: Float32, HasNoData: true}, {Type: Float32, Bits: 16},
	} {
		var b Block
		b.Resize(cube.Window{Width: columns, Height: rows}, []int{0, 1}, c.Type)
		tally := b.EncodeBand(1, values, c)
		decoded := linalg.New(rows, columns)
		b.DecodeBand(1, decoded, c)
		var want Tally
		line := make([]float32, columns)
		for row := range rows {
			want.Add(Encode(b.Line(0, row), values.Row(row), c))
			Decode(line, b.Line(0, row), c)
			if !bytes.Equal(b.Line(0, row), b.Line(1, row)) || !bytes.Equal(buffer.Bytes(line), buffer.Bytes(decoded.Row(row))) {
				t.Fatalf("%+v: %v became %v; want %v", c, values.Row(row), decoded.Row(row), line)
			}
		}
		if tally != want {
			t.Errorf("%+v: counted %+v; want %+v", c, tally, want)
		}
	}
}
