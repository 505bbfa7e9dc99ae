package gdalio

import (
	"fmt"
	"os"
	"path/filepath"

	"hsiclean/internal/base/publish"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/files"
	"hsiclean/internal/raster/metadata"
	"hsiclean/internal/raster/reader"
	"hsiclean/internal/raster/writer"
)

// The formats that can be written.
const (
	FormatGTiff  = "GTiff"
	FormatCOG    = "COG"
	FormatENVI   = "ENVI"
	FormatNetCDF = "netCDF"
)

// CreateOptions say how to write a raster. The zero value follows the name's extension and keeps
// the source's type.
type CreateOptions struct {
	// Format is FormatGTiff, FormatCOG, FormatENVI or FormatNetCDF, in any case.
	Format string
	// Type is GDAL's name of a number type, such as Int16, in any case.
	Type string
	// DriverOptions are GDAL's creation options, as KEY=VALUE. ENVI takes INTERLEAVE and SUFFIX, and netCDF COMPRESS and ZLEVEL.
	DriverOptions []string
	// Ortho writes the raster on the map grid of its product's lookup table. Windows and Output.Written
	// stay in the sensor's geometry.
	Ortho bool
	// Overwrite allows an existing output to be replaced. An input never is.
	Overwrite bool
	// Sync waits until the disk has the output before giving it its name.
	Sync bool
}

// Files returns what Create would write for a name: the data file, then for ENVI the header.
// It fails on options that Create would refuse.
func (o CreateOptions) Files(name string) ([]string, error) {
	target, err := writer.Resolve(name, o.Format, o.Type, o.DriverOptions)
	return target.Files(), err
}

// Create claims a name for a raster like s. It fails early on anything that would stop Commit.
// The source may be prepared after this, with Folder for its scratch file, and must be before Start.
func Create(name string, s *Source, o CreateOptions) (*Output, error) {
	return create(name, s, o, writer.Values)
}

// CreateDifference is Create for a Float32 raster of differences from s. It has no offsets,
// its nodata is NaN, and Copy stores zeros.
func CreateDifference(name string, s *Source, o CreateOptions) (*Output, error) {
	o.Type = string(raw.Float32)
	return create(name, s, o, writer.Differences)
}

// CreateFlags is Create for a Byte raster of cube.Flag, which WriteFlags fills. Its nodata is cube.NoSample,
// and Copy stores cube.Passed.
func CreateFlags(name string, s *Source, o CreateOptions) (*Output, error) {
	o.Type = string(raw.Byte)
	return create(name, s, o, writer.Flags)
}

// CreateUncertainty is Create for a Float32 raster of the standard deviations of another output's samples, which
// WriteUncertainty fills. It has that output's scales, and must be started after it. Copy stores NaN, its nodata.
func CreateUncertainty(name string, of *Output, o CreateOptions) (*Output, error) {
	o.Type = string(raw.Float32)
	output, err := create(name, of.source, o, writer.Deviations)
	if err == nil {
		output.writer.Describes(of.writer)
	}
	return output, err
}

func create(name string, s *Source, o CreateOptions, kind writer.Kind) (*Output, error) {
	target, err := writer.Resolve(name, o.Format, o.Type, o.DriverOptions)
	if err != nil {
		return nil, err
	}
	described := s.metadataFor(target)
	var ortho *writer.Ortho
	if o.Ortho {
		if err := s.loadOrtho(); err != nil {
			return nil, err
		}
		ortho = s.ortho
	}
	if ortho != nil {
		described.Placement = ortho.Placement
	}
	if err := target.CheckMetadata(&described); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	draft, err := publish.Begin(target.Data, target.Header)
	if err != nil {
		return nil, err
	}
	draft.Durable = o.Sync
	if err := checkTarget(target, s.Files(), o.Overwrite); err != nil {
		draft.Close()
		return nil, err
	}
	return &Output{source: s, target: target, overwrite: o.Overwrite, draft: draft, writer: writer.New(target, draft, s.view, kind, ortho)}, nil
}

// metadataFor returns a copy. Only ENVI can do without the map, because it takes the source's words for it.
func (s *Source) metadataFor(target writer.Target) metadata.Metadata {
	m := s.metadata.Clone()
	if target.Format != FormatENVI {
		m.ReadMap()
	}
	return m
}

// checkTarget refuses to touch an input, to overwrite unasked, or to take another raster's header.
func checkTarget(target writer.Target, inputs []string, overwrite bool) error {
	if err := target.Check(inputs, overwrite); err != nil {
		return err
	}
	if target.Header == "" {
		return nil
	}
	folder, header := filepath.Split(target.Header)
	names := files.List(folder)
	// On a second look, a header that differs only in case would be found in place of ours.
	existing, found := files.Find(names, header)
	if !found {
		return nil
	}
	for _, other := range reader.DataFor(existing, folder, names) {
		info, err := os.Stat(folder + other)
		if err == nil && info.Size() > 0 && folder+other != target.Data {
			return fmt.Errorf("%s is the header of %s; choose another name", folder+existing, folder+other)
		}
	}
	return nil
}
