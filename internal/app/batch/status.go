package batch

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"hsiclean/internal/base/publish"
)

// manifest lists the scenes of the last run, those of other shards too.
type manifest struct {
	Version int      `json:"version"`
	Scenes  []*Scene `json:"scenes"`
}

func manifestPath(out string) string { return filepath.Join(stateFolder(out), "scenes.json") }

func writeManifest(out string, scenes []*Scene) error {
	data, err := json.MarshalIndent(manifest{recordVersion, scenes}, "", " ")
	if err != nil {
		return err
	}
	old, _ := os.ReadFile(manifestPath(out))
	if string(old) == string(data) {
		return nil
	}
	err = publish.File(manifestPath(out), data)
	if errors.Is(err, publish.ErrBusy) { // another shard is at it
		return nil
	}
	return err
}

func readManifest(out string) (m manifest, err error) {
	data, err := os.ReadFile(manifestPath(out))
	if err != nil {
		return m, err
	}
	err = json.Unmarshal(data, &m)
	return m, err
}

// Survey returns a record for each scene that the last run knew of, or that an earlier one finished.
// A scene that is not finished has StatusLeft.
func Survey(out string) ([]Record, error) {
	m, err := readManifest(out)
	if err != nil {
		return nil, fmt.Errorf("%s is not the output folder of a batch; give the OUT_DIR of hsiclean batch", out)
	}
	inputOf := map[string]string{}
	for _, s := range m.Scenes {
		inputOf[s.Output] = s.Input
	}
	for _, output := range recordedOutputs(out) {
		if inputOf[output] != "" {
			continue
		}
		r, _ := readRecord(filepath.Join(out, output+recordSuffix))
		if r.Status == StatusDone && r.Output == output {
			inputOf[output] = r.Input
		}
	}
	var records []Record
	for output, input := range inputOf {
		records = append(records, currentRecord(out, input, output))
	}
	slices.SortFunc(records, func(a, b Record) int { return strings.Compare(a.Output, b.Output) })
	return records, nil
}

// recordedOutputs lists the outputs under a folder that have a record.
func recordedOutputs(out string) (outputs []string) {
	_ = fs.WalkDir(os.DirFS(out), ".", func(name string, _ fs.DirEntry, _ error) error { // what cannot be read holds no record
		output, isRecord := strings.CutSuffix(name, recordSuffix)
		if isRecord {
			outputs = append(outputs, output)
		}
		return nil
	})
	return outputs
}

// currentRecord is done only while the output stands.
func currentRecord(out, input, output string) Record {
	r, err := readRecord(filepath.Join(out, output+recordSuffix))
	r.Input = input
	r.Output = output
	if err != nil {
		r.Status = StatusFailed
		r.Error = err.Error()
		return r
	}
	_, err = os.Stat(filepath.Join(out, output))
	stands := r.Status == StatusDone && err == nil
	if r.Status != StatusFailed && !stands {
		r.Status = StatusLeft
	}
	return r
}
