package reader

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"

	"hsiclean/internal/base/fault"
	"hsiclean/internal/base/text"
	"hsiclean/internal/format/envi"
	"hsiclean/internal/format/matfile"
	"hsiclean/internal/raster/files"
	"hsiclean/internal/raster/metadata"
	"hsiclean/internal/raster/storage"
)

// enviProduct is flat data and a text header. The data may have any name, so this reader takes every
// file that is not known by its extension, and passes on to GDAL those that have no header.
var enviProduct = product{
	recognise: func(f candidate) bool { return mayBeFlat(f.extension) },
	open:      openENVI,
	list:      listENVI,
}

// otherSignatures start files that are not flat, whatever header stands beside them: Erdas, HDF5 and TIFF.
var otherSignatures = []string{"EHFA_HEADER_TAG", "\x89HDF", "II*\x00\x08\x00\x00\x00", "MM\x00*\x00\x00\x00\x08"}

func openENVI(f candidate, o Options) (*Raster, error) {
	if f.extension == envi.HeaderExtension {
		return openByHeader(f.folder, f.name, o)
	}
	if slices.ContainsFunc(otherSignatures, f.startsWith) {
		return openGDAL(f.path, o)
	}
	return openByData(f.folder, f.name, o)
}

func openByHeader(folder, name string, o Options) (*Raster, error) {
	data := DataFor(name, folder, namesBeside(folder, name))
	header, err := metadata.LoadHeader(folder + name)
	switch {
	case errors.Is(err, envi.ErrNotENVI) && len(data) == 1:
		return openGDAL(folder+data[0], o) // ESRI and others use .hdr too
	case errors.Is(err, envi.ErrNotENVI):
		return nil, fmt.Errorf("it is not an ENVI header: %w; name the data file", err)
	case err != nil:
		return nil, err
	case len(data) == 1 && files.Extension(data[0]) == l1rExtension:
		return openAny(folder+data[0], o)
	}
	_, err = header.Storage()
	if err != nil {
		return nil, err
	}
	switch len(data) {
	case 0:
		return nil, fmt.Errorf("its data file is missing; put it beside the header, as %s or with an extension such as .img", files.Stem(name))
	case 1:
		return openByData(folder, data[0], o)
	}
	return nil, fmt.Errorf("it could describe any of %s; name the data file", strings.Join(data, ", "))
}

func openByData(folder, name string, o Options) (*Raster, error) {
	headerName, found := HeaderFor(name, namesBeside(folder, name))
	if !found {
		return openGDAL(folder+name, o)
	}
	header, err := metadata.LoadHeader(folder + headerName)
	if errors.Is(err, envi.ErrNotENVI) {
		r, gdalErr := openGDAL(folder+name, o)
		if gdalErr == nil {
			return r, nil
		}
	}
	if err != nil {
		return nil, inHeader(headerName, err)
	}
	stored, err := header.Storage()
	if err != nil {
		return nil, inHeader(headerName, err)
	}
	pixels, notes, err := openFlatData(folder+name, stored)
	if err != nil {
		return nil, err
	}
	r := newRaster("ENVI", stored.Layout, pixels, folder+name, folder+headerName)
	r.Interleave = stored.Interleave
	sidecarName := folder + name + ".aux.xml"
	sidecar, err := files.ReadSmall(sidecarName, envi.MaxHeaderBytes)
	if err == nil {
		notes = append(notes, r.ReadSidecar(sidecar)...)
		r.Files = append(r.Files, sidecarName)
	} else if !errors.Is(err, fs.ErrNotExist) && !fault.IsBadName(err) {
		notes = append(notes, fmt.Sprintf("its .aux.xml is ignored, because %v", err))
	}
	readHeader := r.ReadHeader
	if sidecar == nil && !hasPositions(folder+name) {
		readHeader = r.SkimHeader
	}
	headerNotes := readHeader(header)
	r.Notes = slices.Concat(notes, headerNotes)
	r.findPositions(folder+name, func() bool { return sidecarNamesPositions(sidecar) })
	if files.Extension(name) == l1rExtension {
		describeL1R(&r.Metadata)
	}
	return r, nil
}

func inHeader(name string, err error) error { return fmt.Errorf("header %s: %w", name, err) }

func openFlatData(name string, stored envi.Storage) (pixels storage.Pixels, notes []string, err error) {
	size, _, err := files.Stat(name)
	if err != nil {
		return nil, nil, err
	}
	need := stored.End()
	switch {
	case stored.Gzip && need/matfile.MaxExpansion > size, !stored.Gzip && size < need:
		return nil, nil, storage.ShortData(size, need)
	case !stored.Gzip && size-need > stored.RowStep:
		notes = append(notes, fmt.Sprintf("the data file has %s more than the header describes; check its size and data type", text.Count(size-need, "byte")))
	}
	file, err := files.Open(name)
	if err != nil {
		return nil, nil, err
	}
	if !stored.Gzip && !files.IsVirtual(name) {
		return storage.NewFlat(stored.Layout, file), notes, nil
	}
	stream := func() (io.Reader, error) {
		whole := io.NewSectionReader(file, 0, size)
		if stored.Gzip {
			return gzip.NewReader(whole)
		}
		return whole, nil
	}
	return storage.NewStreamed(stored.Layout, stream, file), notes, nil
}

var (
	// neverData are extensions of files that are not data, whatever header stands beside them.
	neverData = []string{
		".hdr", ".txt", ".xml", ".json", ".csv", ".md", ".log", ".html", ".pdf", ".sta", ".stx", ".aux", ".ovr", ".enp", ".msk",
		".prj", ".tfw", ".qml", ".png", ".jpg", ".jpeg", ".met", ".bak", ".properties", ".yaml", ".yml", ".roi",
		metadata.PositionsSuffix,
	}
	// alwaysData are scenes even without a header: .img is then Erdas Imagine, and the others have lost it.
	alwaysData = []string{".img", ".bsq", ".bil", ".bip"}
)

func mayBeFlat(extension string) bool { return extension == l1rExtension || !standsAlone(extension) }

// HeaderFor returns the header that goes with a data file, among the names in its folder.
func HeaderFor(data string, names []string) (string, bool) {
	header, found := files.Find(names, data+envi.HeaderExtension)
	if found || slices.Contains(neverData, files.Extension(data)) {
		return header, found
	}
	return files.Find(names, files.Stem(data)+envi.HeaderExtension)
}

// DataFor returns the names in a folder that an ENVI header may describe: the usual ones, or else any.
func DataFor(header, folder string, names []string) []string {
	stem := files.Stem(header)
	var usual, others []string
	for _, name := range names {
		isStem := strings.EqualFold(name, stem)
		if !isStem && !strings.EqualFold(files.Stem(name), stem) {
			continue
		}
		extension := files.Extension(name)
		ownHeader, _ := HeaderFor(name, names)
		if ownHeader != header || !mayBeFlat(extension) {
			continue
		}
		_, isFolder, err := files.Stat(folder + name)
		if err != nil || isFolder {
			continue
		}
		if isStem || extension == l1rExtension || envi.IsDataExtension(extension) {
			usual = append(usual, name)
		} else {
			others = append(others, name)
		}
	}
	if len(usual) > 0 {
		return usual
	}
	return others
}

func listENVI(folder string, names []string) (scenes []Scene, notScenes []string) {
	// Only files that start alike can belong together, which keeps a large folder quick.
	groups := groupBy(names, func(name string) (string, bool) {
		start, _, _ := strings.Cut(name, ".")
		return start, true
	})
	for _, group := range groups {
		scenes = append(scenes, pairUp(folder, group)...)
	}
	return scenes, nil
}

// pairUp returns a scene for each pair, and for each half that has lost the other.
func pairUp(folder string, names []string) (scenes []Scene) {
	var paired []string
	for _, header := range names {
		if files.Extension(header) != envi.HeaderExtension {
			continue
		}
		data := DataFor(header, folder, names)
		for _, name := range data {
			scenes = append(scenes, sceneOfPair(name, header, names))
		}
		paired = append(paired, data...)
		if len(data) == 0 && hasLostItsData(header, folder, names) {
			scenes = append(scenes, sceneOf(header, names))
		}
	}
	for _, name := range without(names, paired) {
		if slices.Contains(alwaysData, files.Extension(name)) {
			scenes = append(scenes, sceneOf(name, names))
		}
	}
	return scenes
}

func sceneOfPair(data, header string, names []string) Scene {
	scene := sceneOf(data, names)
	scene.Parts = slices.Insert(scene.Parts, 0, header)
	extension := files.Extension(data)
	if extension != l1rExtension && extension != envi.HeaderExtension {
		scene.ENVIHeader = header
	}
	return scene
}

// hasLostItsData is false for another program's .hdr, and for the header that ENVI writes beside a TIFF.
func hasLostItsData(header, folder string, names []string) bool {
	stem := files.Stem(header)
	for _, name := range names {
		if standsAlone(files.Extension(name)) && (files.Stem(name) == stem || name == stem) {
			return false
		}
	}
	_, err := metadata.LoadHeader(folder + header)
	return !errors.Is(err, envi.ErrNotENVI) // one that cannot be read is a failure to report
}
