package batch

import (
	"encoding/json"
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
	return publish.Shared(manifestPath(out), stateFolder(out), data)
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
		s.restoreNames()
		inputOf[s.Output] = s.Input
	}
	for _, name := range recordsUnder(out) {
		r, _ := readRecord(name)
		isInPlace := name == recordOf(filepath.Join(out, r.Output))
		if r.Status == StatusDone && isInPlace && inputOf[r.Output] == "" {
			inputOf[r.Output] = r.Input
		}
	}
	var records []Record
	for output, input := range inputOf {
		records = append(records, currentRecord(out, input, output))
	}
	slices.SortFunc(records, func(a, b Record) int { return strings.Compare(a.Output, b.Output) })
	return records, nil
}

func recordsUnder(out string) (names []string) {
	// The slash leads through a link. What cannot be read holds no record.
	_ = filepath.WalkDir(out+"/", func(name string, _ fs.DirEntry, _ error) error {
		if strings.HasSuffix(name, recordSuffix) {
			names = append(names, name)
		}
		return nil
	})
	return names
}

// currentRecord is done only while the output stands.
func currentRecord(out, input, output string) Record {
	r, err := readRecord(recordOf(filepath.Join(out, output)))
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
