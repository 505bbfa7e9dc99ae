package reader

import (
	"slices"

	"hsiclean/internal/raster/metadata"
	"hsiclean/internal/raster/storage"
)

// desisProduct is DESIS at L1B, L1C or L2A: one image, described by an ENVI header, a METADATA.xml or both.
var desisProduct = product{
	recognise: func(f candidate) bool {
		name := parseDLRName(f.name)
		return name.isOf(desisMission) && (name.isMetadata() || namesDLRImage(name))
	},
	open: openDESIS,
	list: func(folder string, names []string) ([]Scene, []string) {
		return listDLR(folder, names, func(n dlrName) bool { return n.isOf(desisMission) })
	},
}

const (
	desisMission = "DESIS"
	// desisFlagsRole has a bit for each way in which a sample can be degraded.
	desisFlagsRole = "QL_QUALITY"
)

func openDESIS(f candidate, o Options) (*Raster, error) {
	p := dlrFilesBeside(f)
	r, err := p.openSpectra(f.name, dlrImageRole, o)
	if err != nil {
		return nil, err
	}
	if err := describeDESIS(r, p); err != nil {
		r.Pixels.Close()
		return nil, err
	}
	return r, nil
}

func describeDESIS(r *Raster, p dlrFiles) error {
	m, err := p.readMetadata()
	if err != nil {
		return err
	}
	isDescribed := slices.ContainsFunc(r.Bands, func(b metadata.Band) bool { return b.Wavelength != nil })
	switch {
	case len(m.Bands) == len(r.Bands):
		describeDLRBands(r.Bands, m.Bands)
	case len(m.Bands) > 0 && !isDescribed:
		return errBandCount(len(m.Bands), len(r.Bands))
	}
	if r.Bands[0].NoData == nil {
		r.SetNoData(m.Background)
	}
	p.accountForMetadata(r)
	nameDLRProduct(r, desisMission, p.id, m)
	flags, err := p.openFlags(desisFlagsRole, r)
	r.Flags = joinFlags([]storage.Part{flags}, func(flag byte) bool { return flag != 0 })
	return err
}
