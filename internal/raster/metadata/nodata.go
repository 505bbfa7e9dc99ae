package metadata

import (
	"fmt"

	"hsiclean/internal/format/raw"
)

// The fill rule says that nodata marks a pixel only where every good band has it. It travels with a
// converted product, so that the rule outlives the product's own files.
const (
	fillKey  = "nodata rule"
	fillRule = "all good bands"
)

// SetFillRule says that a pixel is missing where every good band is zero, and nowhere else.
func (m *Metadata) SetFillRule() {
	m.Keys[m.spelled(fillKey)] = fillRule
	m.SetNoData(new(0.0))
}

// DropFillRule makes nodata mark single samples again.
func (m *Metadata) DropFillRule() { delete(m.Keys, m.spelled(fillKey)) }

// FillBands returns the bands that the fill rule looks at, or nil if it does not hold.
func (m *Metadata) FillBands() (bands []int) {
	if m.Keys[m.spelled(fillKey)] != fillRule {
		return nil
	}
	for i, b := range m.Bands {
		if !b.IsBad() && b.NoData != nil && *b.NoData == 0 {
			bands = append(bands, i)
		}
	}
	return bands
}

// NoData returns each band's nodata value.
func (m *Metadata) NoData() []*float64 {
	values := make([]*float64, len(m.Bands))
	for i, b := range m.Bands {
		values[i] = b.NoData
	}
	return values
}

// SetNoData gives all bands one nodata value, or none.
func (m *Metadata) SetNoData(value *float64) {
	for i := range m.Bands {
		m.Bands[i].NoData = value
	}
}

// SettleNoData makes each nodata value one that samples of the type can equal. It returns warnings.
func (m *Metadata) SettleNoData(t raw.Type) (notes []string) {
	for i := range m.Bands {
		b := &m.Bands[i]
		if b.NoData == nil {
			continue
		}
		value, fits := t.Stored(*b.NoData)
		b.NoData = &value
		if !fits {
			notes = append(notes, fmt.Sprintf("the nodata value %g is not a %s value, so it is ignored", value, t))
			b.NoData = nil
		}
	}
	return notes
}
