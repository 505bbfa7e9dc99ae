package batch

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"time"

	"hsiclean/internal/app/report"
	"hsiclean/internal/base/publish"
)

// longestIndexName ends the search for a free name in a folder that cannot be read.
const longestIndexName = 100

// IndexPath is where WriteIndex writes. It avoids an index.html that is someone else's.
func IndexPath(out string) string {
	name := filepath.Join(out, "index.html")
	for {
		page, err := os.ReadFile(name)
		if errors.Is(err, fs.ErrNotExist) || report.IsOurs(page) || len(name) > len(out)+longestIndexName {
			return name
		}
		name = filepath.Join(out, "hsiclean-"+filepath.Base(name))
	}
}

// WriteIndex reads the records under the index's lock, so that the last shard to finish lists them all.
func WriteIndex(ctx context.Context, out string) error {
	draft, err := lockIndex(ctx, out)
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
		entries = append(entries, indexEntry(r))
	}
	page, err := report.Index(entries)
	if err != nil {
		return err
	}
	return draft.CommitBytes(page)
}

// lockIndex waits for other shards.
func lockIndex(ctx context.Context, out string) (*publish.Draft, error) {
	for {
		draft, err := publish.Begin(IndexPath(out), "")
		if !errors.Is(err, publish.ErrBusy) || ctx.Err() != nil {
			return draft, err
		}
		time.Sleep(retryPause)
	}
}

func indexEntry(r Record) report.Entry {
	e := report.Entry{Scene: r.Input, Status: r.Status, Output: r.Output, Error: r.Error, Seconds: r.Seconds}
	if r.Report != "" {
		e.Report = path.Join(path.Dir(r.Output), r.Report)
	}
	if r.Summary != nil {
		e.Warnings = r.Summary.Warnings
		e.Notes = r.Summary.Notes
		e.Measured = r.Summary.Noise != nil
		e.Noise = r.Summary.MedianNoise
		e.Repaired = r.Summary.Repaired
		e.StripeAngle = r.Summary.StripeAngle
	}
	return e
}
