package batch

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"hsiclean/internal/app/report"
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
	if old, _ := os.ReadFile(manifestPath(out)); string(old) == string(data) {
		return nil
	}
	if err := publish.File(manifestPath(out), data); !errors.Is(err, publish.ErrBusy) { // then another shard is at it
		return err
	}
	return nil
}

// Survey returns a record for each scene that the last run knew of, or that an earlier one finished.
// A scene that is not finished has StatusLeft.
func Survey(out string) ([]Record, error) {
	var m manifest
	data, err := os.ReadFile(manifestPath(out))
	if err != nil || json.Unmarshal(data, &m) != nil {
		return nil, fmt.Errorf("%s is not the output folder of a batch; give the OUT_DIR of hsiclean batch", out)
	}
	scenes := map[string]string{}
	for _, s := range m.Scenes {
		scenes[s.Output] = s.Input
	}
	_ = fs.WalkDir(os.DirFS(out), ".", func(name string, _ fs.DirEntry, _ error) error { // what cannot be read holds no record
		if output, isRecord := strings.CutSuffix(name, recordSuffix); isRecord && scenes[output] == "" {
			if r, _ := readRecord(filepath.Join(out, name)); r.Status == StatusDone && r.Output == output {
				scenes[output] = r.Input
			}
		}
		return nil
	})
	var records []Record
	for output, input := range scenes {
		r, err := readRecord(filepath.Join(out, output+recordSuffix))
		_, absent := os.Stat(filepath.Join(out, output))
		if r.Input, r.Output = input, output; err != nil {
			r.Status, r.Error = StatusFailed, err.Error()
		} else if r.Status != StatusFailed && (r.Status != StatusDone || absent != nil) {
			r.Status = StatusLeft
		}
		records = append(records, r)
	}
	slices.SortFunc(records, func(a, b Record) int { return strings.Compare(a.Output, b.Output) })
	return records, nil
}

// IndexPath is where WriteIndex writes. It avoids an index.html that is someone else's.
func IndexPath(out string) string {
	name := filepath.Join(out, "index.html")
	for {
		if page, err := os.ReadFile(name); errors.Is(err, fs.ErrNotExist) || report.IsOurs(page) || len(name) > len(out)+100 {
			return name
		}
		name = filepath.Join(out, "hsiclean-"+filepath.Base(name))
	}
}

// WriteIndex reads the records under the index's lock, so that the last shard to finish lists them all.
func WriteIndex(ctx context.Context, out string) error {
	draft, err := publish.Begin(IndexPath(out), "")
	for ; errors.Is(err, publish.ErrBusy) && ctx.Err() == nil; draft, err = publish.Begin(IndexPath(out), "") {
		time.Sleep(retryPause)
	}
	if err != nil {
		return err
	}
	defer draft.Close()
	records, err := Survey(out)
	if err != nil {
		return err
	}
	var entries []report.Entry
	for _, r := range records {
		e := report.Entry{Scene: r.Input, Status: r.Status, Output: r.Output, Error: r.Error, Seconds: r.Seconds}
		if r.Report != "" {
			e.Report = path.Join(path.Dir(r.Output), r.Report)
		}
		if s := r.Summary; s != nil {
			e.Warnings, e.Notes, e.Measured, e.Noise, e.Repaired, e.StripeAngle = s.Warnings, s.Notes, s.Noise != nil, s.MedianNoise, s.Repaired, s.StripeAngle
		}
		entries = append(entries, e)
	}
	page, err := report.Index(entries)
	if err != nil {
		return err
	}
	return draft.CommitBytes(page)
}
