package report

import (
	"bytes"
	"cmp"
	"html/template"
	"net/url"
	"slices"
	"time"
)

// Entry is one scene of a batch.
type Entry struct {
	Scene, Status string
	// Output and Report are paths from the index's folder, with slashes.
	Output, Report  string
	Error           string
	Warnings, Notes []string
	Measured        bool // whether the next three are
	Noise, Repaired float64
	StripeAngle     *float64
	Seconds         float64
}

// Link makes a path a relative URL, whatever its name holds.
func (Entry) Link(path string) template.URL {
	return template.URL("./" + (&url.URL{Path: path}).EscapedPath()) //nolint:gosec // escaped, and relative
}

func (e Entry) urgency() int {
	return slices.Index([]bool{e.Error != "", len(e.Warnings) > 0, len(e.Notes) > 0, e.Status == "done", true}, true)
}

// Index lists the scenes that most need a look first: failures, warnings, notes, then the most repaired.
func Index(entries []Entry) ([]byte, error) {
	slices.SortStableFunc(entries, func(a, b Entry) int {
		return cmp.Or(cmp.Compare(a.urgency(), b.urgency()), cmp.Compare(b.Repaired, a.Repaired))
	})
	return render("index.html", indexPage{entries, totalsOf(entries)})
}

type indexPage struct {
	Entries []Entry
	totals
}

type totals struct {
	// Statuses counts the scenes of each.
	Statuses map[string]int
	Warned   int
	Time     time.Duration
}

func totalsOf(entries []Entry) totals {
	t := totals{Statuses: map[string]int{}}
	for _, e := range entries {
		t.Statuses[e.Status]++
		t.Time += time.Duration(e.Seconds * float64(time.Second))
		if len(e.Warnings) > 0 {
			t.Warned++
		}
	}
	t.Time = t.Time.Round(time.Second / 10)
	return t
}

// IsOurs reports a page that this package wrote.
func IsOurs(page []byte) bool {
	return bytes.Contains(page[:min(len(page), 512)], []byte(`<meta name="generator" content="hsiclean">`))
}
