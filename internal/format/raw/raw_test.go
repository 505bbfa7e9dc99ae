package raw

import (
	"bytes"
	"cmp"
	"flag"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"hsiclean/cube"
	"hsiclean/internal/base/buffer"
)

func init() { _ = flag.Set("rapid.seed", "1") }

func TestEncodingRoundsClampsAndAvoidsNoData(t *testing.T) {
	nan := float32(math.NaN())
	for _, c := range []struct {
		coding Coding
		in     []float32
		want   []float64
	}{
		{Coding{Type: Int16}, []float32{1.5, -1.5, 0.49, 1e9, -1e9}, []float64{2, -2, 0, 32767, -32768}},
		{Coding{Type: Byte, NoData: 0, HasNoData: true}, []float32{0.2, -7, nan, 300}, []float64{1, 1, 0, 255}},
		{Coding{Type: UInt16, NoData: 65535, HasNoData: true}, []float32{7e4, 65534.6, NoData[float32]()}, []float64{65534, 65534, 65535}},
		{Coding{Type: Int16, NoData: -99, HasNoData: true}, []float32{-99.2, -98.8}, []float64{-100, -98}},
		{Coding{Type: Int64}, []float32{1e30, -3}, []float64{1<<63 - 1024, -3}},
	} {
		// Long enough for whole vectors, and for a tail.
		in, want := slices.Repeat(c.in, 9), slices.Repeat(c.want, 9)
		stored, got := make([]byte, len(in)*c.coding.Type.Size()), make([]float64, len(in))
		Encode(stored, in, c.coding)
		if Decode(got, stored, Coding{Type: c.coding.Type}); !slices.Equal(got, want) {
			t.Errorf("%v: %v became %v, want %v", c.coding, c.in, got, c.want)
		}
	}
	stored := make([]float32, 1)
	if Encode(buffer.Bytes(stored), []float32{-9999}, Coding{Type: Float32, NoData: -9999, HasNoData: true}); stored[0] == -9999 || math.Abs(float64(stored[0])+9999) > 0.1 {
		t.Errorf("a valid -9999 became %g", stored[0])
	}
}

func TestEveryKindOfMissingSampleComesBackAsItWas(t *testing.T) {
	in := []float32{1, -9999, float32(math.NaN()), float32(math.Inf(1)), float32(math.Inf(-1)), -math.MaxFloat32}
	coding, decoded, out := Coding{Type: Float32, NoData: -9999, HasNoData: true}, make([]float32, len(in)), make([]float32, len(in))
	Decode(decoded, buffer.Bytes(in), coding)
	if slices.ContainsFunc(decoded[1:], func(v float32) bool { return !cube.Missing(v) }) {
		t.Errorf("decoded as %v", decoded)
	}
	if Encode(buffer.Bytes(out), decoded, coding); !bytes.Equal(buffer.Bytes(in), buffer.Bytes(out)) {
		t.Errorf("%v became %v", in, out)
	}
}

func TestAnyBlockOfAnyLayout(t *testing.T) {
	name := filepath.Join(t.TempDir(), "data")
	rapid.Check(t, func(t *rapid.T) {
		number := func(least, most int) int { return rapid.IntRange(least, most).Draw(t, "n") }
		kind := rapid.SampledFrom([]Type{Byte, Int16, Float32, Float64}).Draw(t, "type")
		l := Packed(string(rapid.Permutation([]byte("brc")).Draw(t, "order")), kind, number(1, 5), number(1, 6), []int{1, 7, 2000}[number(0, 2)])
		l.Offset = int64(number(0, 9))
		content := make([]byte, l.End())
		for i := range content {
			content[i] = byte(1 + i%251)
		}
		w := cube.Window{X: number(0, l.Columns-1), Y: number(0, l.Rows-1)}
		w.Width, w.Height = number(1, l.Columns-w.X), number(1, l.Rows-w.Y)
		var b Block
		b.Resize(w, rapid.SliceOfNDistinct(rapid.IntRange(0, l.Bands-1), 1, -1, rapid.ID).Draw(t, "bands"), kind)
		file, _ := os.Create(name)
		defer file.Close()
		if err := cmp.Or(file.Truncate(l.End()), l.Read(bytes.NewReader(content), &b), l.Write(file, &b)); err != nil {
			t.Fatal(err)
		}
		want := make([]byte, l.End())
		for i, band := range b.Bands {
			for n := range w.Height * w.Width {
				at := l.Offset + int64(band)*l.BandStep + int64(w.Y+n/w.Width)*l.RowStep + int64(w.X+n%w.Width)*l.ColumnStep
				sample := content[at:][:kind.Size()]
				if copy(want[at:], sample); !bytes.HasPrefix(b.Line(i, n/w.Width)[n%w.Width*kind.Size():], sample) {
					t.Fatalf("band %d, pixel %d was read wrongly", band, n)
				}
			}
		}
		if written, _ := os.ReadFile(name); !bytes.Equal(written, want) {
			t.Fatal("the block was written wrongly")
		}
		// Patching the block into a file that lacks only it must leave all else.
		for i := range want {
			want[i] ^= content[i]
		}
		if err := cmp.Or(os.WriteFile(name, want, 0o600), l.Patch(file, &b)); err != nil {
			t.Fatal(err)
		}
		if patched, _ := os.ReadFile(name); !bytes.Equal(patched, content) {
			t.Fatal("the block was patched wrongly")
		}
	})
}
