package calibration

import "hsiclean/adaptive"

// Measurement is what some scenes of one instrument showed.
type Measurement struct {
	Scenes  int `json:"scenes"`
	Columns int `json:"columns"`
	// Bands has every band of the files.
	Bands []Band `json:"bands"`
	// Faults have their mean strength over the scenes.
	Faults []adaptive.Fault `json:"faults"`
	// Smile is the range of the centres across the track, in nanometres, where the bands show it best.
	// SmileError is its standard error. Both are nil if it could not be measured.
	Smile      *float64 `json:"smile_nm"`
	SmileError *float64 `json:"smile_error_nm"`
	// Notes say what was guessed or could not be measured, and Warnings are reasons to doubt the result.
	Notes    []string `json:"notes"`
	Warnings []string `json:"warnings"`

	Calibration *Calibration `json:"-"`
}

// Band has figures in the files' units. They are 0 in a band that was not measured.
type Band struct {
	// Number counts from 1.
	Number int `json:"band"`
	// Wavelength is in nanometres, or nil.
	Wavelength *float64 `json:"wavelength_nm"`
	// Signal is the mean, Noise the standard deviation of the random noise, and SNR their ratio.
	Signal float64 `json:"signal"`
	Noise  float64 `json:"noise"`
	SNR    float64 `json:"snr"`
	// Stripes is the root mean square of the detectors' pattern, at the band's typical level.
	Stripes float64 `json:"stripes"`
	// Smile is the range of its centres across the track, in nanometres, or nil.
	Smile *float64 `json:"smile_nm"`
	// Dead lists the columns of its dead detectors, from 0.
	Dead []int `json:"dead"`
	// Unfit is empty for a band that is worth keeping.
	Unfit Unfit `json:"unfit,omitempty"`
}

// Unfit says why a band is not worth keeping, or was not judged.
type Unfit string

// The reasons.
const (
	// NoSignal is a band that holds little but noise.
	NoSignal Unfit = "no-signal"
	// Unused is a band that is marked bad, empty, constant or not part of a spectrum.
	Unused Unfit = "unused"
	// Unselected is a band that was not asked for.
	Unselected Unfit = "unselected"
)
