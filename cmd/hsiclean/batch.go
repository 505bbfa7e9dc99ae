package main

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"hsiclean"
	"hsiclean/internal/app/batch"
	"hsiclean/internal/base/fault"
	"hsiclean/internal/base/text"
)

const archive group = "Archive"

func archiveFlags() []cli.Flag {
	return []cli.Flag{
		archive.repeated("include", "take only the scenes that match `PATTERN`, such as '2003/**' or '*.tif'"),
		archive.repeated("exclude", "leave out the scenes that match `PATTERN`"),
		archive.text("list", "take only the scenes named in `FILE`, one a line"),
		archive.toggle("references", "turn each capture into reflectance by the DARKREF and WHITEREF beside it"),
		archive.toggle("dry-run", "print what would be done, and write nothing"),
		archive.text("shard", "take part `I/N` of the scenes; count I from 0 or from 1"),
		archive.whole("slurm", "submit a Slurm job array of `N` shards", "run here"),
		archive.repeated("sbatch", "pass `OPTION` to sbatch, as in --sbatch=--time=2:00:00"),
	}
}

func batchCommand() *cli.Command {
	return &cli.Command{
		Name: "batch", Usage: "denoise or convert every scene in a folder tree", ArgsUsage: "IN_DIR OUT_DIR",
		Description: `Mirrors the tree, with a JSON record beside each output and an index.html on top. Run it again to resume:
it skips what is done, and redoes what failed or changed. It never replaces a file that it did not make.

Examples:
  hsiclean batch archive/ cleaned/ --report report.html
  hsiclean batch archive/ tiffs/ --method none --format GTiff --exclude 'old/**'
  hsiclean batch archive/ cleaned/ --slurm 20 --threads 4 --sbatch=--mem=3G --sbatch=--time=2:00:00`,
		Flags: slices.Concat(archiveFlags(), denoiseFlags(func(example string) string {
			return "to each scene's name plus `ENDING`, such as " + example
		})),
		Action: runBatch,
	}
}

// givenFlags repeats the flags that were given, less some.
func givenFlags(c *cli.Context, except ...string) (args []string) {
	for _, flag := range c.Command.Flags {
		name := flag.Names()[0]
		if !c.IsSet(name) || slices.Contains(except, name) {
			continue
		}
		values := []string{c.String(name)}
		if _, repeats := flag.(*cli.StringSliceFlag); repeats {
			values = c.StringSlice(name)
		}
		for _, value := range values {
			args = append(args, "--"+name+"="+value)
		}
	}
	return args
}

// batchConfig also returns the options for sbatch, which may follow the folders after "--".
func batchConfig(c *cli.Context) (config *batch.Config, sbatch []string, err error) {
	names, sbatch := c.Args().Slice(), c.StringSlice("sbatch")
	if len(names) > 2 && c.IsSet("slurm") && strings.HasPrefix(names[2], "-") {
		sbatch = append(sbatch, names[2:]...)
	} else if names, err = files(c, 2); err != nil {
		return nil, nil, err
	}
	config = &batch.Config{In: names[0], Out: names[1], Include: c.StringSlice("include"), Exclude: c.StringSlice("exclude"), List: c.String("list")}
	config.PairsReferences = c.Bool("references")
	if config.Options, err = jobOptions(c, hsiclean.Adaptive); err != nil {
		return nil, nil, err
	}
	if report := config.Options.Report; report == "html" || report == "json" {
		config.Options.Report = "report." + report
	}
	if c.IsSet("shard") {
		n := wholeNumbers("N/N", c.String("shard"))
		if n == nil || n[1] < 1 || n[0] > n[1] {
			return nil, nil, fault.Usage("--shard is %q; give I/N with I from 0 to N-1, or from 1 to N", c.String("shard"))
		}
		config.Shard, config.Shards = n[0], n[1]
	}
	if isSlurm := c.IsSet("slurm"); (isSlurm && (c.Int("slurm") < 1 || c.IsSet("shard"))) || (!isSlurm && len(sbatch) > 0) {
		return nil, nil, fault.Usage("--slurm takes 1 task or more and chooses the shards itself, and --sbatch needs --slurm")
	}
	own := []string{"threads", "memory", "residual", "uncertainty", "flags", "report", "overwrite", "quiet", "progress"}
	for _, flag := range archiveFlags() {
		own = append(own, flag.Names()[0])
	}
	config.Flags = givenFlags(c, own...)
	if config.Program, err = os.Executable(); err != nil {
		return nil, nil, err
	}
	return config, sbatch, config.Options.Validate()
}

func runBatch(c *cli.Context) error {
	config, sbatch, err := batchConfig(c)
	if err != nil {
		return err
	}
	show, err := newDisplay(c)
	if err != nil {
		return err
	}
	plan, err := batch.NewPlan(config)
	if err != nil {
		return err
	}
	if plan.Untaken != "" {
		show.say("note: %s", plan.Untaken)
		show.send(batch.Event{Event: "note", Message: plan.Untaken})
	}
	switch {
	case c.IsSet("slurm"):
		return submit(c, plan, sbatch)
	case c.Bool("dry-run"):
		printPlan(plan)
		return nil
	}
	counts, failures := map[string]int{}, plan.Unreadable
	err = plan.Run(c.Context, batch.Observer{
		Progress: func(done float64) { show.update(hsiclean.Progress{Stage: "batch", Done: done}) },
		Scene: func(o batch.Outcome) {
			event := batch.Event{Event: "scene", Scene: o.Input, Status: o.Status, Warnings: o.Warnings}
			switch counts[o.Status]++; o.Status {
			case batch.StatusFailed:
				event.Message, failures = o.Err.Error(), append(failures, fmt.Errorf("%s: %w", o.Input, o.Err))
				show.say("failed  %s", o.Input)
			case batch.StatusDone:
				show.say("done    %s -> %s (%.1f s)", o.Input, o.Output, o.Seconds)
				for _, warning := range o.Warnings {
					show.warn("%s: %s", o.Input, warning)
				}
			}
			show.send(event)
		},
	})
	show.clear()
	for _, failure := range failures {
		fmt.Fprintln(os.Stderr, "FAILED", text.OneLine(failure.Error()))
	}
	summary := fmt.Sprintf("%d done, %d skipped as already done, %d failed", counts[batch.StatusDone], counts[batch.StatusSkipped], len(failures))
	if err == nil && len(failures) > 0 {
		return fmt.Errorf("%s; mend the causes above, and run again", summary)
	} else if err == nil {
		show.say("%s; see %s", summary, batch.IndexPath(config.Out))
	}
	return err
}

func printPlan(plan *batch.Plan) {
	for _, s := range plan.Scenes {
		action := "make"
		if plan.IsDone(s) {
			action = "skip"
		}
		fmt.Println(text.OneLine(fmt.Sprintf("%s  %s -> %s", action, s.Input, s.Output)))
	}
	for _, err := range plan.Unreadable {
		fmt.Println("fail ", text.OneLine(err.Error()))
	}
}

func submit(c *cli.Context, plan *batch.Plan, sbatch []string) error {
	tasks := c.Int("slurm")
	script, err := plan.SlurmScript(tasks, givenFlags(c, "slurm", "sbatch", "dry-run"))
	if err != nil {
		return err
	}
	args := plan.SbatchArguments(tasks, sbatch)
	if c.Bool("dry-run") {
		printPlan(plan)
		fmt.Printf("\nsbatch would get the options %q and this script:\n%s", args, script)
		return nil
	}
	if err := plan.Prepare(); err != nil {
		return err
	}
	job, err := batch.Submit(c.Context, script, args)
	if err == nil {
		fmt.Println(text.OneLine(fmt.Sprintf("Submitted Slurm job %s: %s for %s. Follow it with hsiclean status %s",
			job, text.Count(tasks, "task"), text.Count(len(plan.Scenes), "scene"), plan.Out)))
	}
	return err
}
