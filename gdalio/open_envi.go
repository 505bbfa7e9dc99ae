package gdalio

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"hsiclean/internal/format/envi"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/hyperion"
	"hsiclean/internal/format/matfile"
)

func openByHeader(folder, name string, o OpenOptions) (*Source, error) {
	header, err := readHeader(folder + name)
	data := dataFor(name, folder, namesIn(folder))
	if errors.Is(err, envi.ErrNotENVI) && len(data) == 1 {
		return openGDAL(folder+data[0], o) // ESRI and others use .hdr too
	}
	if errors.Is(err, envi.ErrNotENVI) {
		return nil, fmt.Errorf("it is not an ENVI header: %w; name the data file", err)
	}
	if err != nil {
		return nil, err
	}
	if len(data) == 1 && extension(data[0]) == ".l1r" {
		return openAny(folder+data[0], o)
	}
	if _, err := header.Storage(); err != nil {
		return nil, err
	}
	switch len(data) {
	case 0:
		return nil, fmt.Errorf("its data file is missing; put it beside the header, as %s or with an extension such as .img", stem(name))
	case 1:
		return openByData(folder, data[0], nil, o)
	}
	return nil, fmt.Errorf("it could describe any of %s; name the data file", strings.Join(data, ", "))
}

// openByData opens a file of no known signature, with the header beside it if there is one.
func openByData(folder, name string, start []byte, o OpenOptions) (*Source, error) {
	headerName, found := headerFor(name, namesIn(folder))
	isOtherFormat := slices.ContainsFunc([]string{"EHFA_HEADER_TAG", "\x89HDF", "II*\x00\x08\x00\x00\x00", "MM\x00*\x00\x00\x00\x08"},
		func(signature string) bool { return bytes.HasPrefix(start, []byte(signature)) })
	if !found || isOtherFormat {
		return openGDAL(folder+name, o)
	}
	header, err := readHeader(folder + headerName)
	if errors.Is(err, envi.ErrNotENVI) {
		if s, other := openGDAL(folder+name, o); other == nil {
			return s, nil
		}
	}
	var storage envi.Storage
	if err == nil {
		storage, err = header.Storage()
	}
	if err != nil {
		return nil, fmt.Errorf("header %s: %w", headerName, err)
	}
	pixels, notes, err := openENVIData(folder+name, storage)
	if err != nil {
		return nil, err
	}
	s := newSource(FormatENVI, storage.Layout, pixels, folder+name, folder+headerName)
	s.interleave, s.notes = storage.Interleave, notes
	s.readSidecar(folder + name + ".aux.xml")
	s.readHeader(header)
	if extension(name) == ".l1r" && len(s.bands) == hyperion.Bands {
		s.describeHyperion(hyperion.StandardScaling)
	}
	return s, nil
}

func (s *Source) readHeader(header *envi.Header) {
	fromSidecar := s.placement
	s.placement = gdal.Placement{}
	s.notes = slices.Concat(s.notes, header.Warnings, s.readKeys(header.Values), s.readPlacement(header.Values))
	s.comments = header.Comments
	if p := s.placement; len(p.Points) == len(fromSidecar.Points) && p.Transform == nil && len(p.RPC) == 0 {
		s.placement = fromSidecar
		s.placement.CRS = cmp.Or(p.CRS, fromSidecar.CRS)
	}
	if len(s.placement.RPC) == 0 {
		s.placement.RPC = fromSidecar.RPC
	}
}

// readSidecar takes what gdal_translate left only in an .aux.xml. The header, read next, wins over it.
func (s *Source) readSidecar(name string) {
	sidecar, err := readSmall(name, envi.MaxHeaderBytes)
	if err != nil {
		return
	}
	s.files = append(s.files, name)
	_ = viewHeader(map[string]string{}, len(s.bands), sidecar, func(d *gdal.Dataset) { // a sidecar is optional
		s.placement = d.Placement()
		for i := range s.bands {
			s.bands[i].readTags(d.Band(i))
			s.bands[i].Name, s.bands[i].NoData = "", nil
		}
	})
}

func openENVIData(name string, storage envi.Storage) (p pixels, notes []string, err error) {
	size, _, err := sizeOf(name)
	if err != nil {
		return nil, nil, err
	}
	switch need := storage.End(); {
	case storage.Gzip && need/matfile.MaxExpansion > size, !storage.Gzip && size < need:
		return nil, nil, shortData(size, need)
	case !storage.Gzip && size-need > storage.RowStep:
		notes = append(notes, fmt.Sprintf("the data file has %d bytes more than the header describes; check its size and data type", size-need))
	}
	f, err := openFile(name)
	if err != nil {
		return nil, nil, err
	}
	if !storage.Gzip && !isVirtual(name) {
		return &flatPixels{layout: storage.Layout, file: f}, notes, nil
	}
	return &flatPixels{layout: storage.Layout, owned: f, stream: func() (io.Reader, error) {
		if storage.Gzip {
			return gzip.NewReader(io.NewSectionReader(f, 0, size))
		}
		return io.NewSectionReader(f, 0, size), nil
	}}, notes, nil
}

func shortData(size, need int64) error {
	return fmt.Errorf("the data is shorter than its header says: %d bytes of %d; copy it again, or correct the header", size, need)
}
