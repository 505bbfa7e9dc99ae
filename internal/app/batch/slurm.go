package batch

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// quote makes any text one word for the shell. A carriage return stays out of the script,
// because sbatch refuses DOS line ends.
func quote(word string) string {
	return "'" + strings.NewReplacer("'", `'\''`, "\r", `'"$(printf '\r')"'`).Replace(word) + "'"
}

// SlurmScript runs one shard for each task of a job array. Flags are those of hsiclean batch.
func (c *Config) SlurmScript(tasks int, flags []string) (string, error) {
	folder, err := os.Getwd()
	if err != nil {
		return "", err
	}
	var words []string
	for _, flag := range flags {
		words = append(words, quote(flag))
	}
	// sbatch stops looking for #SBATCH lines at the first command, so no name can pose as one.
	return fmt.Sprintf("#!/bin/sh\nset -eu\ncd %s\nexec %s batch ${SLURM_CPUS_PER_TASK:+--threads=\"$SLURM_CPUS_PER_TASK\"} %s --shard=\"$SLURM_ARRAY_TASK_ID/%d\" -- %s %s\n",
		quote(folder), quote(c.Program), strings.Join(words, " "), tasks, quote(c.In), quote(c.Out)), nil
}

// SbatchArguments submit the script as an array. The user's options come last, and so win.
func (c *Config) SbatchArguments(tasks int, extra []string) []string {
	logs, _ := filepath.Abs(stateFolder(c.Out))
	log := filepath.Join(strings.ReplaceAll(logs, "%", "%%"), "slurm-%A_%a.log")
	if strings.Contains(logs, `\`) { // Slurm would drop it, and expand nothing
		log = "hsiclean-%A_%a.log"
	}
	args := []string{"--parsable", "--job-name=hsiclean", fmt.Sprintf("--array=0-%d", tasks-1), "--output=" + log}
	if c.Options.Threads > 0 {
		args = append(args, fmt.Sprint("--cpus-per-task=", c.Options.Threads))
	}
	return append(args, extra...)
}

// Submit gives the script to sbatch, and returns the job's number.
func Submit(ctx context.Context, script string, args []string) (job string, err error) {
	messages := new(bytes.Buffer)
	sbatch := exec.CommandContext(ctx, "sbatch", args...)
	sbatch.Stdin = strings.NewReader(script)
	sbatch.Stderr = messages
	printed, err := sbatch.Output()
	if errors.Is(err, exec.ErrNotFound) {
		return "", errors.New("sbatch is not on the PATH; run this on a Slurm login node, or use --shard with another scheduler")
	}
	if err != nil {
		return "", fmt.Errorf("sbatch refused the job (%w): %s", err, strings.TrimSpace(messages.String()))
	}
	job, _, _ = strings.Cut(strings.TrimSpace(string(printed)), ";")
	return job, nil
}
