package batch

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"hsiclean/internal/base/fault"
	"hsiclean/internal/raster/files"
)

// Plan is what a run would do.
type Plan struct {
	*Config
	// Scenes are this shard's.
	Scenes []*Scene
	// Unreadable are the folders that could not be searched, and the captures that lack their references.
	Unreadable []error
	// Untaken tells of the files that are not scenes, or is empty.
	Untaken string

	all []*Scene
}

// NewPlan finds the scenes and names their outputs. It writes nothing, and refuses a run whose outputs
// would clash, or would replace results of other settings unasked.
func NewPlan(c *Config) (*Plan, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	search := discover(c)
	unreadable := search.unreadable
	captures, references := c.splitReferences(withoutFiles(search.scenes, c.In, c.givenFiles()))
	scenes := slices.Clone(captures)
	untaken := c.untakenNote(search.untaken)
	if references != nil && !c.PairsReferences && c.Options.Input.Dark == "" && c.Options.Input.White == "" {
		untaken = strings.TrimSuffix(referencesNote(references)+"; and "+untaken, "; and ")
	}
	if c.List != "" {
		listed, err := keepListed(scenes, c.List, c.In)
		if err != nil {
			return nil, fmt.Errorf("list %s: %w", c.List, err)
		}
		scenes = listed
	}
	scenes = keepMatching(scenes, c.Include, c.Exclude)
	if len(scenes) == 0 && len(unreadable) > 0 {
		return nil, errors.Join(unreadable...)
	}
	if len(scenes) == 0 && untaken != "" {
		return nil, fmt.Errorf("found no scene in %s, and %s", c.In, untaken)
	}
	if len(scenes) == 0 {
		return nil, fmt.Errorf("found no scene in %s; check the folder and the filters", c.In)
	}
	p := &Plan{Config: c, Unreadable: unreadable, Untaken: untaken}
	for i, f := range scenes {
		scene, err := newScene(f, c.In, c.Out, c.Options)
		if err != nil {
			return nil, err
		}
		isOurs := c.Shards == 0 || i%c.Shards == c.Shard%c.Shards
		if c.PairsReferences {
			scene.references, err = referenceFlags(f, captures, references, c.In)
		}
		if err != nil {
			if isOurs {
				p.Unreadable = append(p.Unreadable, err)
			}
			continue
		}
		p.all = append(p.all, scene)
		if isOurs {
			p.Scenes = append(p.Scenes, scene)
		}
	}
	if err := checkClashes(p.all); err != nil {
		return p, err
	}
	if err := checkInputsAreSpared(p.all); err != nil {
		return p, err
	}
	return p, p.checkSettings()
}

func (c *Config) check() error {
	info, err := os.Stat(c.In)
	if err != nil || !info.IsDir() {
		return fmt.Errorf("%s is not a folder; give the folder that holds the scenes, or use hsiclean denoise on one file", c.In)
	}
	out, err := os.Stat(c.Out)
	if err != nil {
		out, err = os.Stat(filepath.Clean(c.Out)) // outputs are named from this form, whose folders need not all exist
	}
	if err == nil && os.SameFile(info, out) {
		return fmt.Errorf("%s is the input folder, where outputs would take the names of inputs; give another, which may lie inside it", c.Out)
	}
	for _, other := range sideEndings(c.Options) {
		if strings.Contains(filepath.ToSlash(other.data), "/") {
			return fault.Usage("in a batch, --%s gives an ending for each scene's name, such as %s, and no folder", other.flag, filepath.Base(other.data))
		}
	}
	if c.PairsReferences && c.Options.Input.Dark+c.Options.Input.White != "" {
		return fault.Usage("--references finds each capture's own frames; give that, or --dark and --white for all")
	}
	return checkPatterns(slices.Concat(c.Include, c.Exclude))
}

func checkClashes(scenes []*Scene) error {
	writers := map[string]string{}
	var clashes []string
	for _, s := range scenes {
		for _, file := range s.files() {
			other, taken := writers[asFileSystemSees(file)]
			if taken {
				clashes = append(clashes, fmt.Sprintf("%s and %s would both write %s", other, s.Input, file))
				break
			}
			writers[asFileSystemSees(file)] = s.Input
		}
	}
	if clashes != nil {
		return fmt.Errorf("nothing was started: %s; rename or --exclude one of each", firstFew(clashes))
	}
	return nil
}

// asFileSystemSees gives one spelling to the names of one file. Windows ignores their case.
func asFileSystemSees(name string) string {
	if runtime.GOOS == "windows" {
		return strings.ToUpper(name)
	}
	return name
}

// checkInputsAreSpared is for inputs that an earlier batch made, which its records would let us replace.
func checkInputsAreSpared(scenes []*Scene) error {
	isInput := map[string]bool{}
	for _, s := range scenes {
		for _, part := range s.parts {
			isInput[realPath(part)] = true
		}
	}
	delete(isInput, "")
	for _, s := range scenes {
		for _, file := range s.files() {
			if isInput[realPath(file)] {
				return fmt.Errorf("nothing was started: %s would replace the input %s; choose another output folder", s.Input, file)
			}
		}
	}
	return nil
}

// realPath is absolute and has no links. It is empty for what does not exist.
func realPath(name string) string {
	full, _ := filepath.Abs(name)
	resolved, _ := filepath.EvalSymlinks(full)
	return resolved
}

func (p *Plan) checkSettings() error {
	var changed []string
	var example string
	for _, s := range p.Scenes {
		record, _ := readRecord(s.recordPath())
		if p.needsOverwrite(s, record) {
			changed = append(changed, s.Output)
			example = record.Made.Settings
		}
	}
	if changed != nil {
		return fmt.Errorf("nothing was started: other settings (%s) made %s; add --overwrite to make them again, or use another folder",
			example, firstFew(changed))
	}
	return nil
}

func (c *Config) needsOverwrite(s *Scene, r Record) bool {
	return exists(s.denoised.data) && r.Made != nil && r.Made.Settings != c.settings() && !c.Options.Output.Overwrite
}

// exists counts a broken link too.
func exists(name string) bool {
	_, err := os.Lstat(name)
	return err == nil
}

func firstFew(items []string) string {
	const few = 10
	if len(items) > few {
		items = append(items[:few:few], fmt.Sprintf("%d more", len(items)-few))
	}
	return strings.Join(items, "; ")
}

// IsDone reports a scene whose outputs stand as this run would make them.
func (p *Plan) IsDone(s *Scene) bool {
	record, _ := readRecord(s.recordPath())
	return p.isDone(s, record)
}

func (c *Config) isDone(s *Scene, r Record) bool {
	if r.Status != StatusDone || r.Made == nil || r.Made.Settings != c.settings() {
		return false
	}
	inputs := fingerprint(s.parts, c.In, r.Made.OtherInputs)
	if inputs != r.Made.Inputs {
		return false
	}
	// The settings have only the files' names, which others may have too.
	for _, name := range otherInputs(append(c.givenFiles(), s.referenceFiles()...), s.parts, c.In) {
		if !slices.Contains(r.Made.OtherInputs, name) {
			return false
		}
	}
	for _, suffix := range r.Made.Sidecars {
		if !exists(files.Stem(s.denoised.data) + suffix) {
			return false
		}
	}
	return !slices.ContainsFunc(s.files(), func(file string) bool { return !r.owns(file) })
}
