// Package batch runs a folder tree of scenes, resumably.
//
// Each scene is solved by a child process, so that a crash or a leak costs one scene. The child writes
// into the output's locked work folder; only the parent publishes, after noting in the scene's record
// what it is about to publish. So after any kill, the record tells our files from other people's.
package batch

import (
	"path/filepath"
	"strings"

	"hsiclean/calibration"

	"hsiclean"
)

// Config is one run of hsiclean batch.
type Config struct {
	In, Out string
	// The Options' Residual, Uncertainty, Flags and Report are endings for each scene's name.
	Options hsiclean.Options
	// Flags repeat the options for the child, apart from those that the batch sets itself.
	Flags []string
	// Program is the hsiclean binary.
	Program string

	Include, Exclude []string
	List             string
	// PairsReferences gives each capture the dark and white frames beside it.
	PairsReferences bool
	// Shards splits the scenes; 0 means no split. Shard is taken modulo Shards.
	Shard, Shards int
}

// Event is one line of --progress json.
type Event struct {
	Event string `json:"event"` // progress, summary, error, scene or note
	*hsiclean.Progress
	Summary *hsiclean.Summary `json:"summary,omitempty"`
	// Measurement is the summary of hsiclean measure.
	Measurement *calibration.Measurement `json:"measurement,omitempty"`
	Message     string                   `json:"message,omitempty"`
	// NeededMemory is set, in bytes, on an error that a larger --memory would mend.
	NeededMemory int64 `json:"needed_memory,omitempty"`
	// Scene and Status are set for each scene of a batch.
	Scene  string `json:"scene,omitempty"`
	Status string `json:"status,omitempty"`
	// Warnings are those of a scene that is done.
	Warnings []string `json:"warnings,omitempty"`
}

// settings are all that decides a scene's outputs.
func (c *Config) settings() string {
	o := c.Options
	parts := []string{o.Settings()}
	add := func(flag string, values ...string) {
		for _, value := range values {
			if value != "" {
				parts = append(parts, "--"+flag+" "+value)
			}
		}
	}
	add("format", strings.ToLower(o.Output.Format))
	add("co", o.Output.DriverOptions...)
	add("oo", o.Input.DriverOptions...)
	for _, other := range sideEndings(o) {
		add(other.flag, other.data)
	}
	if c.PairsReferences {
		parts = append(parts, "--references")
	}
	return asInJSON(strings.Join(parts, " "))
}

// stateFolder holds the list of scenes, and Slurm's logs.
func stateFolder(out string) string { return filepath.Join(out, ".hsiclean") }
