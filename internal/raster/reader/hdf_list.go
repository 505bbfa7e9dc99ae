package reader

import (
	"cmp"
	"slices"

	"hsiclean/internal/format/hdf"
	"hsiclean/internal/raster/files"
)

// listHDF leaves out the missions' ancillary files, and joins a cube to the file of its flags.
func listHDF(_ string, names []string) (scenes []Scene, notScenes []string) {
	for _, name := range names {
		flags := flagsNameOf(name, names)
		switch {
		case hasAncillaryName(name):
			notScenes = append(notScenes, name)
		case flags != "":
			scene := sceneOf(name, names)
			scene.Parts = append(scene.Parts, flags)
			scenes = append(scenes, scene)
		}
	}
	return scenes, notScenes
}

// flagsNameOf returns "" for a cube whose flags are in none of the other files.
func flagsNameOf(name string, names []string) (flags string) {
	for _, s := range hdfSensors {
		if s.flagsName != nil {
			flags = cmp.Or(flags, s.flagsName(name, names))
		}
	}
	return flags
}

// isAncillaryHDF finds masks and geometry that were renamed. A damaged file is a scene, and fails as such.
func isAncillaryHDF(name string) bool {
	if files.Extension(name) != ".nc" {
		return false
	}
	file, err := hdf.Open(name, nil)
	if err != nil {
		return false
	}
	defer file.Close()
	return slices.ContainsFunc(hdfSensors, func(s hdfSensor) bool { return s.isAncillary != nil && s.isAncillary(file) })
}

func hasAncillaryName(name string) bool {
	return slices.ContainsFunc(hdfSensors, func(s hdfSensor) bool { return s.ancillaryName != nil && s.ancillaryName.MatchString(name) })
}
