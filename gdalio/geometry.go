package gdalio

import (
	"fmt"

	"hsiclean/cube"
	"hsiclean/internal/base/fault"
	"hsiclean/internal/raster/writer"
)

// HasGeolocation reports a swath that has a latitude and longitude for each pixel.
func (s *Source) HasGeolocation() bool { return s.metadata.Swath != nil }

// placeSwath cuts the positions down to the window, and adds control points where they place it well.
func (s *Source) placeSwath(window cube.Window) {
	m := &s.metadata
	if m.Swath == nil {
		return
	}
	m.Swath = m.Swath.Crop(window)
	m.Placement.Points, m.Placement.PointsCRS = m.Swath.ControlPoints()
}

// loadOrtho reads the lookup table once for all outputs. It leaves s.ortho nil for what is on a map already.
func (s *Source) loadOrtho() error {
	placed, _ := s.metadata.Placed()
	switch {
	case s.ortho != nil:
		return nil
	case s.readLookup == nil && placed.Transform != nil:
		s.addNotes("it is on a map grid already, so --ortho changes nothing")
		return nil
	case s.readLookup == nil:
		return fault.Usage("%s has no lookup table, as whole EMIT and AVIRIS L1B files have; leave out --ortho, and use gdalwarp on the output", s.view.Name())
	}
	table, err := s.readLookup()
	if err != nil {
		return fmt.Errorf("%s: %w", s.view.Name(), err)
	}
	s.addNotes(fmt.Sprintf("--ortho moves the sensor's pixels to a map grid of %d columns and %d rows", table.Columns, table.Rows))
	s.ortho = &writer.Ortho{Table: &table.Lookup, Placement: table.Placement, Window: s.view.Window()}
	return nil
}

// geometryMemory is what the positions and the lookup table hold.
func (s *Source) geometryMemory() int64 {
	held := s.metadata.Swath.Bytes()
	if s.ortho != nil {
		held += s.ortho.Table.Bytes()
	}
	return held
}
