package metadata

import "math"

// Band describes one band. A nil field is one that the file does not give.
type Band struct {
	Name             string
	Wavelength, FWHM *float64
	// Units are those of Wavelength and FWHM, as the file spells them.
	Units string
	// Good is the band's entry in the bad band list.
	Good *bool
	// The physical value of a sample is sample*Scale + Offset, in ValueUnit.
	Scale, Offset float64
	ValueUnit     string
	NoData        *float64
	// NoDataRest completes a 64-bit integer NoData; see raw.SplitInteger.
	NoDataRest int64
	// Alpha marks a band that holds transparency.
	Alpha bool

	tags map[string]string
	extras
}

// IsBad reports a band that the bad band list rejects.
func (b Band) IsBad() bool { return b.Good != nil && !*b.Good }

// reflectanceKeys turn stored numbers into reflectance.
var reflectanceKeys = []string{"reflectance scale factor", "data reflectance gain values", "data reflectance offset values"}

// DescribeReferenced is for counts from which a dark was taken, and which may have been divided by a white.
func (m *Metadata) DescribeReferenced(isReflectance bool) {
	for i := range m.Bands {
		band := &m.Bands[i]
		band.Offset = 0
		if isReflectance {
			band.Scale, band.ValueUnit = 1, "reflectance"
		}
	}
	m.DropFillRule()
	m.SetNoData(new(math.NaN()))
	if isReflectance {
		m.dropKeys(reflectanceKeys...)
		m.dropKeys(displayKeys...)
	}
}

// DivideScales describes samples that are stored times the gain.
func (m *Metadata) DivideScales(gain float64) {
	for i := range m.Bands {
		m.Bands[i].Scale /= gain
	}
	key := m.spelled("reflectance scale factor") // ENVI and Spectral Python divide the stored numbers by it
	if divisor := parseFinite(m.Keys[key]); divisor != nil && gain != 1 {
		m.Keys[key] = formatNumber(*divisor * gain)
	}
}
