package spectral

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"
)

// MaxLabelBytes bounds what is read of a planetary label.
const MaxLabelBytes = 4 << 20

var (
	// ISIS has them in its group BandBin, in PVL or as GDAL's JSON. PDS3 has names of their own.
	isisGroup    = regexp.MustCompile(`(?is)(?:Group\s*=\s*|")BandBin\b(.*?)(?:End_?Group|$)`)
	isisCentres  = labelList(`Center`)
	isisWidths   = labelList(`Width`)
	pds3Centres  = labelList(`BAND_BIN_CENTER|CENTER_FILTER_WAVELENGTH`)
	pds3Widths   = labelList(`BAND_BIN_WIDTH|BANDWIDTH`)
	labelUnit    = regexp.MustCompile(`(?i)\b(?:BAND_BIN_)?UNITS?"?\s*[=:]\s*"?([^"\n,]+)`)
	pds3Unit     = regexp.MustCompile(`(?i)\bBAND_BIN_UNIT\s*=\s*"?([^"\n,]+)`)
	pds4Centres  = regexp.MustCompile(`<(?:\w+:)?center_(?:filter_)?wave(?:length|number)\b([^>]*)>([^<]*)<`)
	pds4Widths   = regexp.MustCompile(`<(?:\w+:)?(?:bin_width_wave(?:length|number)|bandwidth)\b([^>]*)>([^<]*)<`)
	labelNumber  = regexp.MustCompile(`(?i)[-+]?` + numberWords + `(?:e[-+]?\d+)?`)
	inlineUnit   = regexp.MustCompile(`<[^>]*>`)
	continuation = regexp.MustCompile(`-\r?\n\s*`)
)

// labelList matches the items of a keyword, and the unit that may follow them.
func labelList(keywords string) *regexp.Regexp {
	return regexp.MustCompile(`(?i)\b(?:` + keywords + `)"?\s*[=:]\s*(?:\{\s*"value"\s*:\s*)?[(\[]([^)\]]*)[)\]](\s*<[^>]*>|\s*,\s*"unit"\s*:\s*"[^"]*")?`)
}

// InLabel reads a label of ISIS, PDS3 or PDS4. The table is empty if the label lists no wavelengths.
func InLabel(label string) (t Table) {
	t.Wavelengths, t.Units = elementsIn(label, pds4Centres)
	if t.Wavelengths != nil {
		t.FWHM, t.FWHMUnits = elementsIn(label, pds4Widths)
		return t
	}
	label = continuation.ReplaceAllString(label, "")
	centres, widths, unit := pds3Centres, pds3Widths, pds3Unit
	if group := isisGroup.FindStringSubmatch(label); group != nil {
		label, centres, widths, unit = group[1], isisCentres, isisWidths, labelUnit
	}
	t.Wavelengths, t.Units = listIn(label, centres)
	t.FWHM, t.FWHMUnits = listIn(label, widths)
	if stated := unit.FindStringSubmatch(label); stated != nil {
		t.Units = cmp.Or(t.Units, UnitIn(stated[1]))
	}
	return t
}

func listIn(label string, keyword *regexp.Regexp) (values []float64, units string) {
	found := keyword.FindStringSubmatch(label)
	if found == nil {
		return nil, ""
	}
	for _, item := range labelNumber.FindAllString(inlineUnit.ReplaceAllString(found[1], ""), -1) {
		value, err := strconv.ParseFloat(item, 64)
		if err != nil {
			return nil, ""
		}
		values = append(values, value)
	}
	return values, UnitIn(found[1] + " " + found[2])
}

func elementsIn(label string, element *regexp.Regexp) (values []float64, units string) {
	for _, found := range element.FindAllStringSubmatch(label, -1) {
		value, err := strconv.ParseFloat(strings.TrimSpace(found[2]), 64)
		if err != nil {
			return nil, ""
		}
		values = append(values, value)
		units = UnitIn(found[1])
	}
	return values, units
}
