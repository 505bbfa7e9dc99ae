package dlr

import "slices"

// Smile is a band's shift in nanometres, as a quartic in the column, which counts from 0.
type Smile struct {
	Wavelength float64 `xml:"wavelength"`
	C0         float64 `xml:"coeff0"`
	C1         float64 `xml:"coeff1"`
	C2         float64 `xml:"coeff2"`
	C3         float64 `xml:"coeff3"`
	C4         float64 `xml:"coeff4"`
}

// Centres returns each detector's, in nanometres, or nil if no shift is stated.
func (s Smile) Centres(columns int) []float32 {
	if s == (Smile{Wavelength: s.Wavelength}) {
		return nil
	}
	centres := make([]float32, columns)
	for column := range centres {
		var shift float64
		for _, coefficient := range slices.Backward([]float64{s.C0, s.C1, s.C2, s.C3, s.C4}) {
			shift = shift*float64(column) + coefficient
		}
		centres[column] = float32(s.Wavelength + shift)
	}
	return centres
}
