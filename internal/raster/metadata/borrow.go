package metadata

import (
	"cmp"

	"hsiclean/internal/format/envi"
	"hsiclean/internal/format/spectral"
)

// BorrowHeader fills in what an image lacks from the header beside it, and returns warnings.
func (m *Metadata) BorrowHeader(header *envi.Header) (notes []string) {
	lent := New(len(m.Bands))
	notes = lent.ReadHeader(header)
	for i := range m.Bands {
		m.Bands[i].borrow(lent.Bands[i])
	}
	for key, value := range lent.Keys {
		m.SetKey(key, cmp.Or(m.Keys[m.spelled(key)], value))
	}
	p := m.Placement
	if p.Transform == nil && len(p.Points) == 0 && len(p.RPC) == 0 {
		m.Placement = lent.Placement
		m.Placement.CRS = cmp.Or(p.CRS, lent.Placement.CRS)
	}
	return notes
}

func (b *Band) borrow(lent Band) {
	if b.Wavelength == nil {
		b.Wavelength = lent.Wavelength
		b.Units = lent.Units
	}
	ownSize, _ := spectral.NanometresIn(b.Units)
	lentSize, _ := spectral.NanometresIn(lent.Units)
	if ownSize == lentSize {
		b.FWHM = cmp.Or(b.FWHM, lent.FWHM)
	}
	if b.Scale == 1 && b.Offset == 0 {
		b.Scale = lent.Scale
		b.Offset = lent.Offset
	}
	b.Name = cmp.Or(b.Name, lent.Name)
	b.Good = cmp.Or(b.Good, lent.Good)
	b.ValueUnit = cmp.Or(b.ValueUnit, lent.ValueUnit)
	b.NoData = cmp.Or(b.NoData, lent.NoData)
}

// SetKey takes a key as a header spells it, and ignores an empty value.
func (m *Metadata) SetKey(key, value string) {
	if value != "" {
		m.Keys[m.spelled(key)] = value
	}
}
