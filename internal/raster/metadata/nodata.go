package metadata

import (
	"fmt"
	"math"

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
		m.Bands[i].NoDataRest = 0
	}
}

// SetExactNoData is SetNoData for a value that may be a 64-bit integer.
func (m *Metadata) SetExactNoData(value float64, rest int64) {
	for i := range m.Bands {
		m.Bands[i].NoData = &value
		m.Bands[i].NoDataRest = rest
	}
}

// NoDataRests returns what completes each band's nodata value.
func (m *Metadata) NoDataRests() []int64 {
	rests := make([]int64, len(m.Bands))
	for i, b := range m.Bands {
		rests[i] = b.NoDataRest
	}
	return rests
}

// NoDataText spells the band's nodata value, which it must have, without losing a digit.
func (b Band) NoDataText() string {
	if raw.IsWideInteger(*b.NoData) {
		return raw.JoinInteger(*b.NoData, b.NoDataRest).String()
	}
	return formatNumber(*b.NoData)
}

// SettleNoData makes each nodata value one that samples of the type can equal. It returns warnings.
func (m *Metadata) SettleNoData(t raw.Type) (notes []string) {
	for i := range m.Bands {
		b := &m.Bands[i]
		if b.NoData == nil {
			continue
		}
		value := *b.NoData
		if t.IsFloat() || value == math.MinInt64 { // headers round the lowest integer
			value += float64(b.NoDataRest)
			b.NoDataRest = 0
		}
		value, fits := t.Stored(value)
		b.NoData = &value
		if !fits {
			notes = append(notes, fmt.Sprintf("the nodata value %g is not a %s value, so it is ignored", value, t))
			b.NoData = nil
		}
	}
	return notes
}
