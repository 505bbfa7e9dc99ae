package reader

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"hsiclean/internal/format/dlr"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/storage"
)

// enmapProduct is EnMAP: a METADATA.XML beside one image for L1C and L2A, or one for each detector for L1B.
var enmapProduct = product{
	recognise: isEnMAP,
	open:      openEnMAP,
	list: func(folder string, names []string) ([]Scene, []string) {
		return listDLR(folder, names, func(n dlrName) bool { return n.isOf(enmapMission) || n.isImage() })
	},
}

const (
	enmapMission   = "ENMAP"
	enmapFlagsRole = "QL_PIXELMASK"
	// enmapDefective is the flag of a bad sample. The background has another.
	enmapDefective = 1
	enmapVNIR      = "_VNIR"
	enmapSWIR      = "_SWIR"
)

// isEnMAP takes a product whose ID was changed too, if its files still go together.
func isEnMAP(f candidate) bool {
	name := parseDLRName(f.name)
	if !name.isMetadata() && !namesDLRImage(name) {
		return false
	}
	p := dlrFilesBeside(f)
	hasImage := slices.ContainsFunc(p.names, func(name string) bool { return parseDLRName(name).isImage() })
	if p.metadataName() == "" {
		return hasImage && name.isOf(enmapMission)
	}
	return hasImage || name.isOf(enmapMission)
}

func openEnMAP(f candidate, o Options) (r *Raster, err error) {
	p := dlrFilesBeside(f)
	m, err := p.readMetadata()
	if err != nil {
		return nil, err
	}
	detectors := enmapDetectors(p, parseDLRName(f.name))
	var images []*Raster
	var parts, flags []storage.Part
	defer func() {
		if err != nil {
			storage.Join(slices.Concat(parts, flags)).Close()
		}
	}()
	for _, detector := range detectors {
		image, err := p.openSpectra(f.name, dlrImageRole+detector, o)
		if err != nil {
			return nil, err
		}
		images = append(images, image)
		parts = append(parts, wholePart(image))
		own, err := p.openFlags(enmapFlagsRole+detector, image)
		if err != nil {
			return nil, err
		}
		flags = append(flags, own)
	}
	r, err = joinEnMAP(images, parts, detectors)
	if err != nil {
		return nil, err
	}
	if p.metadataName() == "" {
		guessEnMAPFill(r)
	} else if err := describeEnMAP(r, m, detectors); err != nil {
		return nil, err
	}
	nameDLRProduct(r, "EnMAP", p.id, m)
	r.Flags = joinFlags(flags, func(flag byte) bool { return flag == enmapDefective })
	p.accountForMetadata(r)
	return r, nil
}

// enmapDetectors returns the endings of the images' roles. An image that is named stands for itself alone.
func enmapDetectors(p dlrFiles, named dlrName) []string {
	if !named.isMetadata() {
		return []string{strings.TrimPrefix(named.role, dlrImageRole)}
	}
	isSplit := func(name string) bool { return strings.HasPrefix(parseDLRName(name).role, dlrImageRole+"_") }
	if slices.ContainsFunc(p.names, isSplit) {
		return []string{enmapVNIR, enmapSWIR}
	}
	return []string{""}
}

func joinEnMAP(images []*Raster, parts []storage.Part, detectors []string) (*Raster, error) {
	if len(images) == 1 {
		return images[0], nil
	}
	r, err := joinParts("", parts)
	if err != nil {
		return nil, err
	}
	r.Placement = images[0].Placement
	r.takes = images[0].takes
	r.Bands = nil
	r.Notes = []string{notRegistered}
	for i, image := range images {
		setDetector(image.Bands, strings.TrimPrefix(detectors[i], "_"))
		r.Bands = append(r.Bands, image.Bands...)
		r.Files = append(r.Files, image.Files...)
		r.Notes = append(r.Notes, image.Notes...)
	}
	return r, nil
}

func describeEnMAP(r *Raster, m *dlr.Metadata, detectors []string) error {
	first := 0
	spare := len(m.Bands) - len(r.Bands)
	switch {
	case spare > 0 && slices.Equal(detectors, []string{enmapSWIR}):
		first = spare
	case spare > 0 && slices.Equal(detectors, []string{enmapVNIR}):
	case spare != 0:
		return errBandCount(len(m.Bands), len(r.Bands))
	}
	describeDLRBands(r.Bands, m.Bands[first:][:len(r.Bands)])
	r.SetNoData(enmapFill(r, m))
	if detectors[0] != "" {
		takeRPCs(r, m, first)
		takeSmile(r, m, detectors)
	}
	placeByCorners(r, m.Corners)
	return nil
}

// takeSmile is for L1B, whose columns are detectors.
func takeSmile(r *Raster, m *dlr.Metadata, detectors []string) {
	var rows [][]float32
	for _, detector := range detectors {
		for _, smile := range map[string][]dlr.Smile{enmapVNIR: m.VNIRSmile, enmapSWIR: m.SWIRSmile}[detector] {
			rows = append(rows, smile.Centres(r.Columns))
		}
	}
	if len(rows) == len(r.Bands) {
		r.setCentres("METADATA.XML", rows)
	}
}

// enmapFill is the image's own, or else the XML's if it can be fill, or else the specification's.
func enmapFill(r *Raster, m *dlr.Metadata) *float64 {
	specified := 0.0
	if r.Type == raw.Int16 {
		specified = math.MinInt16
	}
	stated := cmp.Or(m.Background, &specified)
	_, fits := r.Type.Stored(*stated)
	if !fits || *stated == 0 { // L2A says 0, though that is a reflectance
		stated = &specified
	}
	return cmp.Or(r.Bands[0].NoData, stated)
}

// guessEnMAPFill is for an image without its XML. One of another type than the product's is a copy.
func guessEnMAPFill(r *Raster) {
	if r.Bands[0].NoData != nil || (r.Type != raw.Int16 && r.Type != raw.UInt16) {
		return
	}
	fill := enmapFill(r, &dlr.Metadata{})
	r.SetNoData(fill)
	r.Notes = append(r.Notes, fmt.Sprintf("it declares no nodata value; guessed EnMAP's usual %g; --nodata gives another", *fill))
}
