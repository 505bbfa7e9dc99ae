package spectral

import (
	"math"
	"slices"
)

// FirstMismatch returns the place of a wavelength that lies far from that of its band among others, or -1.
// Makers update their tables by fractions of a band. NaN matches any.
func FirstMismatch(wavelengths []float64, bands []int, among []float64) int {
	const tolerance = 0.4 // of the spacing
	var spacings []float64
	for band := 1; band < len(among); band++ {
		if spacing := math.Abs(among[band] - among[band-1]); spacing > 0 {
			spacings = append(spacings, spacing)
		}
	}
	if spacings == nil {
		return -1
	}
	slices.Sort(spacings)
	limit := tolerance * spacings[len(spacings)/2]
	for i, wavelength := range wavelengths {
		if math.Abs(wavelength-among[bands[i]]) > limit {
			return i
		}
	}
	return -1
}
