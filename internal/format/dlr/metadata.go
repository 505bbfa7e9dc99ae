// Package dlr parses the METADATA.XML of the German Aerospace Center's EnMAP and DESIS products.
package dlr

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"slices"
	"strings"

	"hsiclean/internal/base/text"
)

// MaxBytes bounds the file, which holds a few megabytes of response curves and RPCs.
const MaxBytes = 64 << 20

// Metadata is what a reader needs of it.
type Metadata struct {
	// Bands are in the order of the images; for two detectors, VNIR's come first.
	Bands     []Band
	Level     string
	StartTime string
	// Background is the value of fill, or nil.
	Background *float64
	Corners    []Corner
	// RPCs are in the order of the Bands. Only EnMAP's L1B has them.
	RPCs []RPC
	// VNIRSmile and SWIRSmile have a polynomial for each band of EnMAP's detectors. Older products lack them.
	VNIRSmile, SWIRSmile []Smile
}

// Band gives nanometres, and the value sample*Gain + Offset. A nil field is one that the file lacks.
type Band struct {
	Wavelength, FWHM, Gain, Offset *float64
}

// Corner is a point of the scene's outline. Frame is upper_left and so on.
type Corner struct {
	Frame     string  `xml:"frame"`
	Latitude  float64 `xml:"latitude"`
	Longitude float64 `xml:"longitude"`
}

type document struct {
	Level      string      `xml:"base>level"`
	StartTime  string      `xml:"base>temporalCoverage>startTime"`
	Corners    []Corner    `xml:"base>spatialCoverage>boundingPolygon>point"`
	Background *float64    `xml:"specific>backgroundValue"`
	EnMAPBands []enmapBand `xml:"specific>bandCharacterisation>bandID"`
	DESISBands []desisBand `xml:"specific>bandCharacterisation>band"`
	RPCs       []RPC       `xml:"product>navigation>RPC>bandID"`
	VNIRSmile  []Smile     `xml:"product>smileCorrection>VNIR>bandID"`
	SWIRSmile  []Smile     `xml:"product>smileCorrection>SWIR>bandID"`
}

type enmapBand struct {
	Number     int      `xml:"number,attr"`
	Wavelength *float64 `xml:"wavelengthCenterOfBand"`
	FWHM       *float64 `xml:"FWHMOfBand"`
	Gain       *float64 `xml:"GainOfBand"`
	Offset     *float64 `xml:"OffsetOfBand"`
}

type desisBand struct {
	Wavelength *float64 `xml:"wavelengthCenterOfBand"`
	FWHM       *float64 `xml:"wavelengthWidthOfBand"`
	Gain       *float64 `xml:"gainOfBand"`
	Offset     *float64 `xml:"offsetOfBand"`
}

// Parse reads either mission's file.
func Parse(data []byte) (*Metadata, error) {
	decoder := xml.NewDecoder(strings.NewReader(text.Decode(data)))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	var d document
	if err := decoder.Decode(&d); err != nil {
		return nil, fmt.Errorf("its metadata cannot be read: %s; download the product again", text.OneLine(err.Error()))
	}
	m := &Metadata{Level: strings.TrimSpace(d.Level), StartTime: strings.TrimSpace(d.StartTime), Background: d.Background, Corners: d.Corners, RPCs: d.RPCs}
	m.VNIRSmile, m.SWIRSmile = d.VNIRSmile, d.SWIRSmile
	slices.SortStableFunc(d.EnMAPBands, func(a, b enmapBand) int { return cmp.Compare(a.Number, b.Number) })
	for _, b := range d.EnMAPBands {
		m.Bands = append(m.Bands, Band{Wavelength: b.Wavelength, FWHM: b.FWHM, Gain: b.Gain, Offset: b.Offset})
	}
	for _, b := range d.DESISBands {
		m.Bands = append(m.Bands, Band(b))
	}
	return m, nil
}
