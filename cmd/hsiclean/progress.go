package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/urfave/cli/v2"
	"golang.org/x/term"

	"hsiclean"
	"hsiclean/internal/app/batch"
	"hsiclean/internal/base/fault"
	"hsiclean/internal/base/text"
)

// display shows how work is going: nothing, a bar on a terminal, or JSON lines for other programs.
type display struct {
	quiet, asJSON bool
	bar           *progressbar.ProgressBar
}

const barSteps = 1000

func newDisplay(c *cli.Context) (*display, error) {
	kind := c.String("progress")
	d := &display{quiet: c.Bool("quiet"), asJSON: kind == "json"}
	switch kind {
	case "none":
	case "json":
		signal.Ignore(syscall.SIGPIPE)
	case "", "auto":
		if !d.quiet && term.IsTerminal(int(os.Stderr.Fd())) {
			d.bar = progressbar.NewOptions(barSteps,
				progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetPredictTime(true), progressbar.OptionSetWidth(30),
				progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
		}
	default:
		return nil, fault.Usage("--progress is %q; use auto, json or none", kind)
	}
	return d, nil
}

func (d *display) send(e batch.Event) {
	if d.asJSON {
		_ = json.NewEncoder(os.Stdout).Encode(e) // a reader that has gone must not fail the job
	}
}

func (d *display) update(p hsiclean.Progress) {
	if d.send(batch.Event{Event: "progress", Progress: &p}); d.bar != nil {
		d.bar.Describe(fmt.Sprintf("%-9s", p.Stage))
		_ = d.bar.Set(min(int(p.Done*barSteps), barSteps-1))
	}
}

func (d *display) clear() {
	if d.bar != nil {
		_ = d.bar.Clear()
	}
}

// say prints a line for people.
func (d *display) say(format string, args ...any) {
	if d.clear(); !d.quiet && !d.asJSON {
		fmt.Fprintln(os.Stderr, text.OneLine(fmt.Sprintf(format, args...)))
	}
}

// warn prints a doubt about the result, which --quiet does not hide.
func (d *display) warn(format string, args ...any) {
	d.clear()
	if !d.asJSON {
		fmt.Fprintln(os.Stderr, "warning:", text.OneLine(fmt.Sprintf(format, args...)))
	}
}

func printJSON(value any) error {
	encoder := json.NewEncoder(os.Stdout)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}
