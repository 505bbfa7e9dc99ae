package calibration_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"hsiclean/calibration"
	"hsiclean/internal/app/synthetic"
	"hsiclean/internal/format/npy"
)

// example is what testdata/version1.npz holds.
func example() *calibration.Calibration {
	c := calibration.New(2, 3)
	c.Scenes = 4
	c.Gain = [][]float32{{1, 1.25, 0.75}, {1, 0.5, 1}}
	c.Offset = [][]float32{{0, -2, 3}, {0, 4, 0}}
	c.Centre[0] = []float32{499.5, 500, 500.5}
	c.State = [][]calibration.State{{calibration.Good, calibration.Good, calibration.Good}, {calibration.Dead, calibration.Good, calibration.Unmeasured}}
	c.Wavelength, c.Level = []float64{500, 510}, []float64{100, 200}
	c.GainError, c.OffsetError, c.CentreError[0] = []float64{0.01, 0.02}, []float64{0.3, 0.4}, 0.05
	c.NoiseFloor, c.NoiseSlope = []float64{6, 7}, []float64{0.8, 0.9}
	return c
}

func encoded(t testing.TB, c *calibration.Calibration) []byte {
	t.Helper()
	var content bytes.Buffer
	if err := c.Encode(&content); err != nil {
		t.Fatal(err)
	}
	return content.Bytes()
}

func load(t *testing.T, content []byte) (*calibration.Calibration, error) {
	t.Helper()
	name := filepath.Join(t.TempDir(), "sensor.npz")
	if err := os.WriteFile(name, content, 0o666); err != nil {
		t.Fatal(err)
	}
	return calibration.Load(name)
}

// members returns the example's arrays by their names.
func members(t testing.TB) map[string][]byte {
	t.Helper()
	content := encoded(t, example())
	archive, _ := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	all := map[string][]byte{}
	for _, file := range archive.File {
		member, _ := file.Open()
		all[strings.TrimSuffix(file.Name, ".npy")], _ = io.ReadAll(member)
	}
	return all
}

// zipped leaves out the members that are nil.
func zipped(members map[string][]byte) []byte {
	var content bytes.Buffer
	archive := zip.NewWriter(&content)
	for name, data := range members {
		if data != nil {
			member, _ := archive.CreateHeader(&zip.FileHeader{Name: name + ".npy"})
			_, _ = member.Write(data)
		}
	}
	_ = archive.Close()
	return content.Bytes()
}

func array(values []float64, dims ...int) []byte {
	var content bytes.Buffer
	_ = npy.Write(&content, values, dims...)
	return content.Bytes()
}

func TestASavedCalibrationLoadsWhole(t *testing.T) {
	name := filepath.Join(t.TempDir(), "sensor.npz")
	if err := example().Save(name); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{name, "testdata/version1.npz"} {
		if got, err := calibration.Load(name); fmt.Sprint(got) != fmt.Sprint(example()) {
			t.Errorf("%s: %v, %v", name, got, err)
		}
	}
}

func TestGainsAndOffsetsAreEnoughAndUnknownArraysAreIgnored(t *testing.T) {
	all := members(t)
	c, err := load(t, zipped(map[string][]byte{
		"hsiclean_calibration": all["hsiclean_calibration"], "gain": all["gain"], "offset": all["offset"], "notes": []byte("anything"),
	}))
	if err != nil || c.State[1][0] != calibration.Good || !math.IsNaN(c.Wavelength[0]) {
		t.Errorf("%v, %v", c, err)
	}
}

func TestAFileThatCannotBeUsedIsRefusedWithItsCause(t *testing.T) {
	six := func(v float64) []byte { return array(slices.Repeat([]float64{v}, 6), 2, 3) }
	for _, test := range []struct {
		member string
		data   []byte
		want   string
	}{
		{"hsiclean_calibration", nil, `no array "hsiclean_calibration"`},
		{"hsiclean_calibration", array([]float64{2}), "upgrade hsiclean"},
		{"hsiclean_calibration", array([]float64{math.NaN()}), "version is NaN"},
		{"offset", nil, `no array "offset"`},
		{"offset", six(math.Inf(1)), "an offset finite"},
		{"offset", six(1)[:140], `"offset" is damaged`},
		{"offset", array([]float64{1, 2}, 2, 1), "not all for 2 bands and 3 columns"},
		{"gain", six(0), "a gain is above 0"},
		{"gain", six(math.NaN()), "a gain is above 0"},
		{"gain", array([]float64{1}, 1), "on 2 axes"},
		{"gain", array(nil, 10000, 1<<30), "on 2 axes"},
		{"gain", array(nil, 1000, 60000), `"gain" is damaged`},
		{"state", six(3), "a state 0, 1 or 2"},
		{"state", six(256), "a state 0, 1 or 2"},
		{"centre", six(math.Inf(1)), "a centre"},
		{"level", array([]float64{1}, 1), "not all for 2 bands"},
	} {
		all := members(t)
		all[test.member] = test.data
		if _, err := load(t, zipped(all)); err == nil || !strings.Contains(err.Error(), test.want) || !strings.Contains(err.Error(), "sensor.npz") {
			t.Errorf("%s: want %q; got %v", test.member, test.want, err)
		}
	}
}

func TestEveryCutOfAFileIsRefused(t *testing.T) {
	whole := encoded(t, example())
	for size := 0; size < len(whole); size += 97 {
		if _, err := load(t, whole[:size]); err == nil {
			t.Errorf("%d of %d bytes passed for a calibration", size, len(whole))
		}
	}
}

// FuzzLoad takes its bytes for the whole file, and then for one array, where the zip's checksum cannot hide them.
func FuzzLoad(f *testing.F) {
	all := members(f)
	for i, seed := range synthetic.Mutations(200, encoded(f, example()), all["gain"], all["state"], all["hsiclean_calibration"]) {
		f.Add(seed, []string{"", "gain", "state", "hsiclean_calibration"}[i%4])
	}
	f.Fuzz(func(t *testing.T, data []byte, member string) {
		if member != "" {
			changed := members(t)
			changed[member] = data
			data = zipped(changed)
		}
		c, err := load(t, data)
		if err != nil {
			return
		}
		if again, err := load(t, encoded(t, c)); fmt.Sprint(again) != fmt.Sprint(c) {
			t.Errorf("%v came back as %v, %v", c, again, err)
		}
	})
}
