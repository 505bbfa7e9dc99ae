package envi_test

import (
	"strings"
	"testing"

	"hsiclean/internal/app/synthetic"
	"hsiclean/internal/format/envi"
)

func TestHostileTextStaysInsideItsValue(t *testing.T) {
	for _, hostile := range []string{
		"x}\ndata type = 4\ny = {", "{a}\r\nbands = 9}", "{", strings.Repeat("long, bands = 9 ", 2000), strings.Repeat("é", 9000), "{a, ;b}",
	} {
		h := envi.Header{Values: map[string]string{"bands": "3", envi.SafeKey("a=b\n;c"): hostile, "z": "last"}, Comments: []string{"key = {\nbands = 9"}}
		back, err := envi.Parse(h.Bytes())
		if err != nil || len(back.Values) != 3 || back.Values["bands"] != "3" || back.Values["z"] != "last" {
			t.Errorf("%.30q read back as %.200v, error %v", hostile, back, err)
		}
		for line := range strings.Lines(string(h.Bytes())) {
			if len(line) > 10000 {
				t.Errorf("%.30q gave a line of %d bytes", hostile, len(line))
			}
		}
	}
}

// FuzzHeader checks that whatever is read can be written, and read again with the same storage.
func FuzzHeader(f *testing.F) {
	header := "ENVI\n; note = {\ndescription = {a = b,\n c}\nsamples = 3\nlines = 2\nbands = 2\ndata type = 12\ninterleave = bil\n" +
		"major frame offsets = {2, 0}\nmap info = {UTM, 1, 1, 5, 6, 30, 30, 33, S, Rotation = 3}\nwavelength =\n{ 1,\n2 }\n"
	for _, data := range synthetic.Mutations(1500, []byte(header)) {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		h, err := envi.Parse(data)
		if err != nil {
			return
		}
		_, _ = envi.TidyMapInfo(h.Values["map info"])
		storage, err := h.Storage()
		if err != nil {
			return
		}
		if storage.End() <= 0 {
			t.Fatalf("%+v overflows", storage)
		}
		out := envi.Header{Values: map[string]string{}, Comments: h.Comments}
		for key, value := range h.Values {
			if key == envi.SafeKey(key) {
				out.Values[key] = value
			}
		}
		back, err := envi.Parse(out.Bytes())
		if err != nil {
			t.Fatalf("%q: %v", out.Bytes(), err)
		}
		if again, err := back.Storage(); err != nil || again != storage {
			t.Fatalf("%+v became %+v, error %v", storage, again, err)
		}
	})
}
