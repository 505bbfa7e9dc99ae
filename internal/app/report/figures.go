// Package report shows what a run removed, since real data has no clean reference to score against.
// It takes bounded memory, whatever the size of the input and the output.
package report

import (
	"context"
	"encoding/json"

	"hsiclean/cube"
	"hsiclean/gdalio"
	"hsiclean/internal/scene"
)

// Figures are the JSON report, and the numbers behind the page. Band numbers count from 1.
type Figures struct {
	// Version is that of this layout. Later ones only add fields.
	Version  int    `json:"version"`
	Program  string `json:"hsiclean"`
	Input    string `json:"input"`
	Output   string `json:"output"`
	Settings string `json:"settings"`
	// Methods is a paragraph for a paper.
	Methods string `json:"methods"`
	Rows    int    `json:"rows"`
	Columns int    `json:"columns"`

	Rank          int        `json:"rank"`
	Faults        []Fault    `json:"faults,omitempty"`
	StripeAngle   *float64   `json:"stripe_angle"`
	Repaired      float64    `json:"repaired"`
	DeadLines     []DeadLine `json:"dead_lines"`
	Fallbacks     []Fallback `json:"fallbacks"`
	DeadLineCount int        `json:"dead_line_count"`

	// Whole is nil if no band was denoised, and Instruments if the method has no model.
	Whole       *Whole       `json:"scene,omitempty"`
	Instruments []Instrument `json:"instruments,omitempty"`

	// Crop is the area that the profiles, the spectra, and the bands' figures other than Physical come from.
	Crop            cube.Window `json:"crop"`
	WavelengthUnits string      `json:"wavelength_units"`
	Bands           []Band      `json:"bands"`
	Profiles        []Profile   `json:"profiles"`
	Spectra         []Spectrum  `json:"spectra"`

	Warnings []string `json:"warnings"`
	Notes    []string `json:"notes"`
}

// Fallback is some bands that were left as they were, wholly or in part, in tiles that the Window encloses.
type Fallback struct {
	Reason  string      `json:"reason"`
	Bands   []int       `json:"bands"`
	Window  cube.Window `json:"window"`
	Applied float64     `json:"applied"`
}

// DeadLine passes through the pixel (Row, Column).
type DeadLine struct {
	Band   int `json:"band"`
	Row    int `json:"row"`
	Column int `json:"column"`
}

// Band holds one band's figures, in the file's units.
type Band struct {
	Band       int         `json:"band"`
	Name       string      `json:"name"`
	Wavelength *float64    `json:"wavelength"`
	Skipped    gdalio.Skip `json:"skipped,omitempty"`
	// Noise is the method's estimate over the scene, or else the robust deviation of what was removed.
	Noise float64 `json:"noise"`
	// Removed is the root mean square of what was removed, stripes and impulses included.
	Removed float64 `json:"removed"`
	// SNR is the size of the clean mean over Noise.
	SNR float64 `json:"snr"`
	// Structure is the correlation between what was removed and the clean scene's detail.
	Structure float64 `json:"structure"`
	// Physical is nil for a band that was skipped.
	Physical *Physical `json:"physical,omitempty"`

	contrast float64
}

// Profile is a band's mean along each stripe line of the crop. A line with no valid pixel is null.
type Profile struct {
	Band   int    `json:"band"`
	Before series `json:"before"`
	After  series `json:"after"`
}

// Spectrum is one pixel, in the denoised bands.
type Spectrum struct {
	Label  string `json:"label"`
	Row    int    `json:"row"`
	Column int    `json:"column"`
	Before series `json:"before"`
	After  series `json:"after"`
	// Removed is Before less After.
	Removed series `json:"removed"`
}

// series writes what is not finite as null.
type series []float32

func (s series) MarshalJSON() ([]byte, error) {
	values := make([]*float32, len(s))
	for i := range s {
		if isFinite(float64(s[i])) {
			values[i] = &s[i]
		}
	}
	return json.Marshal(values)
}

// Run is a finished run to report on. The caller fills in the figures that the solver gave.
type Run struct {
	Figures
	Before, After *gdalio.Source
	// Measured reads Before without its undeclared fill.
	Measured scene.Reader
	Skips    []gdalio.Skip
	Used     []int     // indices of the denoised bands
	Noise    []float64 // for every band, or nil
	Colours  [3]int
	// KeepsNoise means that the random noise was left, so what was removed says nothing of it.
	KeepsNoise bool
	// Lost are the tiles in which the check for lost signal fired.
	Lost []cube.Window
	// Tally has been given the layers of every used band.
	Tally *Tally
	// Steps are what the output rounds each band to.
	Steps   []float64
	Threads int

	units         []unit // of the used bands
	compared      *comparison
	before, after *cube.Cube // the crop, in the used bands
	shown         []shownBand
	lines         stripeLines
}

// CropSide bounds the crop, and overviewSide the colour picture.
const CropSide, overviewSide = 200, 720

// Memory is the most bytes that Render needs.
func Memory(bands int) int64 {
	crops := 8 * int64(bands) * CropSide * CropSide
	covariances := 64 * int64(min(bands, mostCovarianceBands)) * int64(min(bands, mostCovarianceBands))
	stripes := 8 * int64(bands) * mostLines * mostFamilies
	return crops + covariances + stripes + 48<<20
}

// Render measures the run, and returns the page or the JSON.
func (r *Run) Render(ctx context.Context, asJSON bool) ([]byte, error) {
	r.Version = 1
	_, r.Rows, r.Columns = r.Before.Size()
	r.DeadLines, r.Notes = append([]DeadLine{}, r.DeadLines...), append([]string{}, r.Notes...)
	r.Profiles, r.Spectra = []Profile{}, []Spectrum{}
	r.Fallbacks = append([]Fallback{}, r.Fallbacks...)
	r.Warnings = append([]string{}, r.Warnings...)
	if err := r.measure(ctx); err != nil {
		return nil, err
	}
	r.Methods = r.methods()
	if !asJSON {
		return r.page(ctx)
	}
	data, err := json.MarshalIndent(r.Figures, "", " ")
	return append(data, '\n'), err
}
