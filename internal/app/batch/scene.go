package batch

import (
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"hsiclean"
	"hsiclean/gdalio"
	"hsiclean/internal/format/envi"
	"hsiclean/internal/raster/reader"
	"hsiclean/internal/raster/writer"
)

// Scene is one raster to process. Its paths are relative, with slashes.
type Scene struct {
	Input  string `json:"input"`
	Output string `json:"output"`
	// These hold the two exactly, if they are not UTF-8.
	InputBytes  []byte `json:"input_bytes,omitempty"`
	OutputBytes []byte `json:"output_bytes,omitempty"`

	parts    []string // the input's files, as paths to open
	denoised result
	// sides are the other outputs that are asked for.
	sides []side
	// flags make the child write the output that was planned.
	flags []string
	// references are the flags that name its dark and white frames.
	references []string
}

// result is a file to write, and for ENVI its header.
type result struct{ data, header string }

// side is an output beside the denoised raster, and the flag that asks for it.
type side struct {
	flag string
	result
}

const reportFlag = "report"

// sideEndings lists the other outputs that are asked for, each with the ending of its name.
func sideEndings(o hsiclean.Options) []side {
	all := []side{
		{"residual", result{data: o.Residual}},
		{"uncertainty", result{data: o.Uncertainty}},
		{"flags", result{data: o.Flags}},
		{reportFlag, result{data: o.Report}},
	}
	return slices.DeleteFunc(all, func(s side) bool { return s.data == "" })
}

func resultOf(name string, o gdalio.CreateOptions) (result, error) {
	target, err := writer.Resolve(name, o.Format, o.Type, o.DriverOptions)
	return result{data: target.Data, header: target.Header}, err
}

// newScene names the outputs of a scene.
func newScene(f found, in, out string, o hsiclean.Options) (*Scene, error) {
	s := &Scene{Input: f.path(f.Name)}
	for _, part := range f.Parts {
		s.parts = append(s.parts, filepath.Join(in, f.path(part)))
	}
	name, staysENVI := outputName(f.Scene, o.Output.Format)
	s.Output = f.path(name)
	s.keepNames()
	create := o.Output
	if staysENVI {
		create.Format = gdalio.FormatENVI
		s.flags = []string{"--format=ENVI"}
	}
	if staysENVI && headerAddsSuffix(f.Scene) {
		create.DriverOptions = append(slices.Clip(create.DriverOptions), "SUFFIX=ADD")
		s.flags = append(s.flags, "--co=SUFFIX=ADD")
	}
	var err error
	s.denoised, err = resultOf(filepath.Join(out, s.Output), create)
	if err != nil {
		return nil, fmt.Errorf("for %s: %w", s.Input, err)
	}
	for _, other := range sideEndings(o) {
		other.data = filepath.Join(out, f.path(fitted(f.Stem, "."+other.data)))
		if other.flag != reportFlag {
			other.result, err = resultOf(other.data, gdalio.CreateOptions{})
		}
		if err != nil {
			return nil, err
		}
		s.sides = append(s.sides, other)
	}
	return s, nil
}

// outputName keeps the name of a GeoTIFF or ENVI file whose format stays, and otherwise its stem.
func outputName(scene reader.Scene, format string) (name string, staysENVI bool) {
	toENVI := strings.EqualFold(format, gdalio.FormatENVI)
	isOneTIFF := writer.IsTIFFName(scene.Name) && scene.Name == scene.Stem+path.Ext(scene.Name)
	switch {
	case scene.ENVIHeader != "" && (format == "" || toENVI):
		return scene.Name, true
	case toENVI:
		return fitted(scene.Stem, ".img"), false
	case strings.EqualFold(format, gdalio.FormatNetCDF):
		return fitted(scene.Stem, ".nc"), false
	case isOneTIFF:
		return scene.Name, false
	}
	return fitted(scene.Stem, ".tif"), false
}

// headerAddsSuffix tells a.img.hdr from a.hdr.
func headerAddsSuffix(scene reader.Scene) bool {
	return path.Ext(scene.Name) != "" && strings.EqualFold(scene.ENVIHeader, scene.Name+envi.HeaderExtension)
}

// results start with the denoised raster.
func (s *Scene) results() []result {
	all := []result{s.denoised}
	for _, other := range s.sides {
		all = append(all, other.result)
	}
	return all
}

func (s *Scene) files() (names []string) {
	for _, r := range s.results() {
		names = append(names, r.data)
		if r.header != "" {
			names = append(names, r.header)
		}
	}
	return names
}

func (s *Scene) recordPath() string { return recordOf(s.denoised.data) }

// reportName has no folder, and is empty if there is no report.
func (s *Scene) reportName() string {
	for _, other := range s.sides {
		if other.flag == reportFlag {
			return filepath.Base(other.data)
		}
	}
	return ""
}

func (s *Scene) size() (bytes int64) {
	for _, part := range s.parts {
		info, err := os.Stat(part)
		if err == nil {
			bytes += info.Size()
		}
	}
	return bytes
}
