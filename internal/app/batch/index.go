package batch

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"time"

	"hsiclean/internal/app/report"
	"hsiclean/internal/base/publish"
	"hsiclean/internal/raster/files"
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
	lock, err := lockIndex(ctx, out)
	if err != nil {
		return err
	}
	defer lock.Release()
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
	return publish.Shared(IndexPath(out), stateFolder(out), page)
}

// lockIndex waits for other shards.
func lockIndex(ctx context.Context, out string) (*publish.Lock, error) {
	for {
		lock, err := publish.TryLock(filepath.Join(stateFolder(out), "index.lock"))
		if !errors.Is(err, publish.ErrBusy) || ctx.Err() != nil {
			return lock, err
		}
		time.Sleep(retryPause)
	}
}

func indexEntry(r Record) report.Entry {
	e := report.Entry{Scene: r.Input, Status: r.Status, Output: r.Output, Error: r.Error, Seconds: r.Seconds}
	if r.Report != "" {
		// The report has the output's stem, and only the output's name is kept exactly.
		stem := files.Stem(path.Base(r.Output))
		e.Report = path.Join(path.Dir(r.Output), strings.Replace(r.Report, asInJSON(stem), stem, 1))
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
