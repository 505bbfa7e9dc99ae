// Package hyperion knows EO-1 Hyperion's bands and reads its MTL metadata files.
package hyperion

import "math"

// Bands is the number of bands in every Level 1 product.
const Bands = 242

const lastVNIR = 70

// Calibrated reports whether a band, counted from 1, holds data. The other 44 are zero.
func Calibrated(band int) bool { return (band >= 8 && band <= 57) || (band >= 77 && band <= 224) }

// piece is a polynomial in (band - first), constant term first.
type piece struct {
	first        int
	coefficients []float64
}

// These are fits to the USGS table of average band centres and widths, within 0.01 and 0.002 nm of it.
var (
	centres = []piece{
		{1, []float64{355.588406, 10.1753008}},
		{71, []float64{851.9225, 10.0882143}},
		{79, []float64{932.642143, 10.0878571}},
		{86, []float64{1003.3, 10}},
		{88, []float64{1023.39417, 10.0991667}},
		{96, []float64{1104.19, 10}},
		{98, []float64{1124.28182, 10.0984848}},
		{108, []float64{1225.16782, 10.0984848}},
		{118, []float64{1326.05273, 10.0987273}},
		{128, []float64{1426.93955, 10.0984545}},
		{139, []float64{1537.92255, 10.0985455}},
		{149, []float64{1638.80417, 10.0991667}},
		{157, []float64{1719.6, 10.1}},
		{159, []float64{1739.69618, 10.0981818}},
		{169, []float64{1840.57955, 10.0988182}},
		{180, []float64{1951.566, 10.098}},
		{190, []float64{2052.45055, 10.0985455}},
		{200, []float64{2153.33582, 10.0984848}},
		{210, []float64{2254.22, 10.0987273}},
		{221, []float64{2365.20273, 10.0987273}},
		{231, []float64{2466.09127, 10.0986061}},
		{241, []float64{2566.98, 10.1}},
	}
	widths = []piece{
		{1, []float64{11.3871}},
		{14, []float64{11.3774, -0.0128948, -0.0101591, 0.000416019}},
		{26, []float64{10.482, -0.0719452, 0.00474221, 0.000360606}},
		{34, []float64{10.3906, 0.0654107, 0.00504643, -0.0012}},
		{41, []float64{10.7279, 0.0407202, 0.0239964, -0.00266667}},
		{48, []float64{11.2828, -0.00103959, 3.3546e-05}},
		{71, []float64{11.046, -0.00034812, 6.32262e-05, -2.87081e-06}},
		{90, []float64{11.0368, -0.00519358, -0.00108665, 3.00499e-05}},
		{117, []float64{10.6947, -0.00131962, 0.00173348, -2.69444e-05}},
		{139, []float64{11.2148, 0.0352855, -0.000510285, -2.10997e-05}},
		{163, []float64{11.4792, -0.023025, -0.00139433, 5.78639e-05}},
		{184, []float64{10.9135, -0.0059496, 0.00181905, -0.000269444}},
		{191, []float64{10.8741, -0.0131863, -0.00127044, 4.22551e-05}},
		{216, []float64{10.4077}},
	}
)

func evaluate(pieces []piece, band int, decimals float64) float64 {
	p := pieces[0]
	for _, next := range pieces {
		if next.first <= band {
			p = next
		}
	}
	var value float64
	for power, coefficient := range p.coefficients {
		value += coefficient * math.Pow(float64(band-p.first), float64(power))
	}
	return math.Round(value*math.Pow(10, decimals)) / math.Pow(10, decimals)
}

// Wavelength is a band's centre in nanometres. It falls back at band 71, where the SWIR detector starts.
func Wavelength(band int) float64 { return evaluate(centres, band, 2) }

// FWHM is a band's width in nanometres.
func FWHM(band int) float64 { return evaluate(widths, band, 4) }

// Scaling divides counts into radiance, in W/(m² sr µm).
type Scaling struct{ VNIR, SWIR float64 }

// StandardScaling holds where a product states none.
var StandardScaling = Scaling{40, 80}

// Scale is the radiance of one count.
func (s Scaling) Scale(band int) float64 {
	if band <= lastVNIR {
		return 1 / s.VNIR
	}
	return 1 / s.SWIR
}
