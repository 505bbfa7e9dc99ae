package metadata

import "cmp"

// Physical gives a band's physical value as sample*scale + offset. A band's own scale comes before ENVI's factor for reflectance.
func (m *Metadata) Physical(band int) (scale, offset float64, unit string) {
	b := m.Bands[band]
	divisor := parseFinite(m.Keys[m.spelled("reflectance scale factor")])
	if b.Scale == 1 && b.Offset == 0 && divisor != nil && *divisor > 0 {
		return 1 / *divisor, 0, "reflectance"
	}
	return cmp.Or(b.Scale, 1), b.Offset, b.ValueUnit
}
