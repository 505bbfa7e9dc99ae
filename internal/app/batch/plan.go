package batch

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"hsiclean/gdalio"
	"hsiclean/internal/base/fault"
)

// Scene is one raster to process. Its paths are relative, with slashes.
type Scene struct {
	Input  string `json:"input"`
	Output string `json:"output"`

	parts []string // the input's files, as paths to open
	// products are the output, the residual and the report: each a file, and for ENVI its header.
	products [][]string
	flags    []string
}

// Plan is what a run would do.
type Plan struct {
	*Config
	// Scenes are this shard's.
	Scenes []*Scene
	// Unreadable are the folders that could not be searched.
	Unreadable []error

	all []*Scene
}

// NewPlan finds the scenes and names their outputs. It writes nothing, and refuses a run whose outputs
// would clash, or would replace results of other settings unasked.
func NewPlan(c *Config) (*Plan, error) {
	if info, err := os.Stat(c.In); err != nil || !info.IsDir() {
		return nil, fmt.Errorf("%s is not a folder; give the folder that holds the scenes, or use hsiclean denoise on one file", c.In)
	}
	if strings.Contains(c.Options.Residual+c.Options.Report, "/") {
		return nil, fault.Usage("in a batch, --residual and --report give an ending for each scene's name, such as report.html, and no folder")
	}
	scenes, unreadable := c.discover()
	scenes, err := c.filter(scenes)
	if err != nil {
		return nil, err
	}
	p := &Plan{Config: c, Unreadable: unreadable}
	for i, f := range scenes {
		scene, err := c.describe(f)
		if err != nil {
			return nil, err
		}
		if p.all = append(p.all, scene); c.Shards == 0 || i%c.Shards == c.Shard%c.Shards {
			p.Scenes = append(p.Scenes, scene)
		}
	}
	if len(p.all) == 0 {
		return nil, cmp.Or(errors.Join(unreadable...), fmt.Errorf("found no scene in %s; check the folder and the filters", c.In))
	}
	return p, cmp.Or(p.checkClashes(), p.checkSettings())
}

// describe keeps the name of a GeoTIFF or ENVI file whose format stays, and otherwise its stem.
func (c *Config) describe(f found) (*Scene, error) {
	s, o := &Scene{Input: f.path(f.Name)}, c.Options.Output
	for _, part := range f.Parts {
		s.parts = append(s.parts, filepath.Join(c.In, f.path(part)))
	}
	name, ext := f.Stem+".tif", strings.ToLower(path.Ext(f.Name))
	header := slices.IndexFunc(f.Parts, func(part string) bool { return strings.EqualFold(path.Ext(part), ".hdr") })
	isENVI, toENVI := header >= 0 && ext != ".l1r" && ext != ".hdr", strings.EqualFold(o.Format, gdalio.FormatENVI)
	switch {
	case isENVI && (o.Format == "" || toENVI):
		name, o.Format, s.flags = f.Name, gdalio.FormatENVI, []string{"--format=ENVI"}
		if strings.EqualFold(f.Parts[header], f.Name+".hdr") && ext != "" {
			o.DriverOptions, s.flags = append(slices.Clip(o.DriverOptions), "SUFFIX=ADD"), append(s.flags, "--co=SUFFIX=ADD")
		}
	case toENVI:
		name = f.Stem + ".img"
	case (ext == ".tif" || ext == ".tiff") && f.Stem+path.Ext(f.Name) == f.Name:
		name = f.Name
	}
	s.Output = f.path(name)
	files, err := o.Files(filepath.Join(c.Out, s.Output))
	if err != nil {
		return nil, fmt.Errorf("for %s: %w", s.Input, err)
	}
	s.products = [][]string{files}
	if ending := c.Options.Residual; ending != "" {
		if files, err = (gdalio.CreateOptions{}).Files(filepath.Join(c.Out, f.path(f.Stem+"."+ending))); err != nil {
			return nil, err
		}
		s.products = append(s.products, files)
	}
	if ending := c.Options.Report; ending != "" {
		s.products = append(s.products, []string{filepath.Join(c.Out, f.path(f.Stem+"."+ending))})
	}
	return s, nil
}

func (s *Scene) files() []string { return slices.Concat(s.products...) }

func (s *Scene) recordPath() string { return s.products[0][0] + recordSuffix }

func (p *Plan) checkClashes() error {
	writers := map[string]string{}
	var clashes []string
	for _, s := range p.all {
		for _, file := range s.files() {
			if other, taken := writers[file]; taken {
				clashes = append(clashes, fmt.Sprintf("%s and %s would both write %s", other, s.Input, file))
				break
			}
			writers[file] = s.Input
		}
	}
	if clashes != nil {
		return fmt.Errorf("nothing was started: %s; rename or --exclude one of each", firstFew(clashes))
	}
	return nil
}

func (p *Plan) checkSettings() error {
	var changed []string
	var example string
	for _, s := range p.Scenes {
		if record, _ := readRecord(s.recordPath()); p.needsOverwrite(s, record) {
			changed, example = append(changed, s.Output), record.Made.Settings
		}
	}
	if changed != nil {
		return fmt.Errorf("nothing was started: other settings (%s) made %s; add --overwrite to make them again, or use another folder",
			example, firstFew(changed))
	}
	return nil
}

func (p *Plan) needsOverwrite(s *Scene, r Record) bool {
	_, err := os.Lstat(s.products[0][0])
	return err == nil && r.Made != nil && r.Made.Settings != p.settings() && !p.Options.Output.Overwrite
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

func (p *Plan) isDone(s *Scene, r Record) bool {
	if r.Status != StatusDone || r.Made == nil || r.Made.Settings != p.settings() || r.Made.Inputs != p.fingerprint(s.parts, r.Made.OtherInputs) {
		return false
	}
	return !slices.ContainsFunc(s.files(), func(file string) bool { return !r.owns(file) })
}
