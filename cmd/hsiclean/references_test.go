package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"hsiclean/cube"
	"hsiclean/internal/app/synthetic"
	"hsiclean/internal/base/buffer"
)

// saveLevel writes counts that are all the same.
func saveLevel(t *testing.T, name string, rows int, level float32) {
	t.Helper()
	_ = os.MkdirAll(filepath.Dir(name), 0o777)
	c := &cube.Cube{Bands: 3, Rows: rows, Columns: 8, Data: slices.Repeat([]float32{level}, 3*rows*8)}
	if err := synthetic.Save(name, c, map[string]string{"map info": ""}); err != nil {
		t.Fatal(err)
	}
}

func wantLevel(t *testing.T, name string, level float32) {
	t.Helper()
	if data, err := os.ReadFile(name); !strings.HasPrefix(string(data), string(buffer.Bytes([]float32{level, level}))) {
		t.Errorf("%s does not hold %g: %v", name, level, err)
	}
}

func TestABatchPairsEachCaptureWithTheReferencesBesideIt(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, level := range map[string]float32{
		"specim/a": 600, "specim/DARKREF_a": 100, "specim/WHITEREF_a": 1100, "specim/WHITEDARKREF_a": 7,
		"specim/b": 600, "specim/DARKREF_b": 200, "specim/WHITEREF_b": 1800,
		"headwall/raw": 800, "headwall/darkReference": 50, "headwall/whiteReference": 1050,
		"alone/c": 600,
	} {
		saveLevel(t, "in/"+name+".img", len(name), level)
	}
	args := []string{"batch", "in", "out", "--references", "--method=none"}
	output, code := hsicleanIn("", args...)
	if code != 1 || !strings.Contains(output, "c.img: no DARKREF or WHITEREF lies beside it") {
		t.Errorf("exit %d: %s", code, output)
	}
	wantLevel(t, "out/specim/a.img", 0.5)
	wantLevel(t, "out/specim/b.img", 0.25)
	wantLevel(t, "out/headwall/raw.img", 0.75)
	if written, _ := filepath.Glob("out/*/*.img"); len(written) != 3 {
		t.Errorf("it wrote %v", written)
	}

	saveLevel(t, "in/specim/WHITEREF_a.img", 5, 2100)
	if output := succeed(t, append(args, "--exclude=alone/*", "--progress=json")...); strings.Count(output, `"status":"skipped"`) != 2 {
		t.Errorf("only the capture with a new white should be made again: %s", output)
	}
	wantLevel(t, "out/specim/a.img", 0.25)

	saveLevel(t, "in/headwall/whiteReference_2.img", 5, 900)
	if output, code := hsicleanIn("", args...); code != 1 || !strings.Contains(output, "its white frames may be any of") {
		t.Errorf("exit %d: %s", code, output)
	}
}

func TestKeepBandsCutsACubeInPlace(t *testing.T) {
	c := &cube.Cube{Bands: 3, Rows: 2, Columns: 2, Data: []float32{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}}
	if keepBands(c, 1, 2); c.Bands != 2 || !slices.Equal(c.Data, []float32{2, 3, 4, 5, 8, 9, 10, 11}) {
		t.Error(c)
	}
}
