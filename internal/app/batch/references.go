package batch

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"hsiclean"
	"hsiclean/internal/base/text"
)

// referenceName has the kind, and the name of the capture if there is one. Specim writes DARKREF_name, WHITEREF_name
// and the white's own WHITEDARKREF_name, and Headwall darkReference and whiteReference.
var referenceName = regexp.MustCompile(`(?i)^(dark|white|whitedark)ref(?:erence)?(?:[_ -](.*))?$`)

func isReference(f found) bool { return referenceName.MatchString(f.Stem) }

// splitReferences takes out the dark and white frames, unless they are only converted.
func (c *Config) splitReferences(all []found) (scenes, references []found) {
	for _, f := range all {
		if isReference(f) && (c.PairsReferences || c.Options.Method != hsiclean.None) {
			references = append(references, f)
		} else {
			scenes = append(scenes, f)
		}
	}
	return scenes, references
}

func referencesNote(references []found) string {
	var names []string
	for _, f := range references {
		names = append(names, f.path(f.Name))
	}
	return fmt.Sprintf("left out %s (%s), which denoising would harm; add --references to calibrate the captures with them",
		text.Count(len(names), "reference"), firstFew(names))
}

// referenceFlags name the frames beside a capture: those with its name, or else the only ones without another capture's.
func referenceFlags(capture found, scenes, references []found, in string) (flags []string, err error) {
	for _, kind := range []string{"dark", "white"} {
		var own, shared []string
		for _, f := range references {
			parts := referenceName.FindStringSubmatch(f.Stem)
			isOwner := func(scene found) bool { return scene.folder == f.folder && strings.EqualFold(scene.Stem, parts[2]) }
			switch {
			case f.folder != capture.folder || !strings.EqualFold(parts[1], kind):
			case isOwner(capture):
				own = append(own, f.path(f.Name))
			case !slices.ContainsFunc(scenes, isOwner):
				shared = append(shared, f.path(f.Name))
			}
		}
		if own == nil {
			own = shared
		}
		if len(own) > 1 {
			return nil, fmt.Errorf("%s: its %s frames may be any of %s; end the name of the right one in the capture's", capture.path(capture.Name), kind, firstFew(own))
		}
		if own != nil {
			flags = append(flags, "--"+kind+"="+filepath.Join(in, own[0]))
		}
	}
	if flags == nil {
		return nil, fmt.Errorf("%s: no DARKREF or WHITEREF lies beside it; put them there, or --exclude it", capture.path(capture.Name))
	}
	return flags, nil
}

// givenFiles are those on disk that the options name for every scene.
func (c *Config) givenFiles() []string {
	o := c.Options
	return slices.DeleteFunc([]string{o.Calibration, o.Defects, o.Mask, o.Input.Dark, o.Input.White}, func(name string) bool {
		info, err := os.Stat(name)
		return err != nil || info.IsDir()
	})
}

// withoutFiles leaves out the scenes that are among some files, such as a mask that lies with the scenes.
func withoutFiles(scenes []found, in string, names []string) []found {
	for _, name := range names {
		given := realPath(name)
		scenes = slices.DeleteFunc(scenes, func(f found) bool {
			return slices.ContainsFunc(f.Parts, func(part string) bool { return realPath(filepath.Join(in, f.path(part))) == given })
		})
	}
	return scenes
}

// Find lists the scenes in a folder tree that pass the filters. It leaves out reference frames, and the files that are named.
func Find(folder string, include, exclude, except []string) (names []string, err error) {
	if err := checkPatterns(slices.Concat(include, exclude)); err != nil {
		return nil, err
	}
	search := discover(&Config{In: folder, Include: include, Exclude: exclude})
	scenes := slices.DeleteFunc(keepMatching(search.scenes, include, exclude), isReference)
	for _, f := range withoutFiles(scenes, folder, slices.DeleteFunc(slices.Clone(except), func(name string) bool { return name == "" })) {
		names = append(names, filepath.Join(folder, f.path(f.Name)))
	}
	if names == nil && search.unreadable == nil {
		return nil, fmt.Errorf("found no scene in %s; check the folder and the filters", folder)
	}
	return names, errors.Join(search.unreadable...)
}

func (s *Scene) referenceFiles() (names []string) {
	for _, flag := range s.references {
		_, name, _ := strings.Cut(flag, "=")
		names = append(names, name)
	}
	return names
}
