package metadata

import (
	"fmt"
	"maps"
	"regexp"
	"strings"

	"hsiclean/internal/base/text"
	"hsiclean/internal/format/envi"
	"hsiclean/internal/format/gdal"
)

var (
	unknownDatum = regexp.MustCompile(`Unrecogni[sz]ed datum '(.*)'`)
	notInName    = regexp.MustCompile(`[^a-z0-9]`)
	surveyFoot   = regexp.MustCompile(`(?i)US[ _]?survey[ _]?f(oo|ee)t|f(oo|ee)t[ _]?US|US[ _]?f(oo|ee)?t`)
	plainFeet    = regexp.MustCompile(`(?i)units=feet`)
)

// datums are EPSG codes for names that GDAL does not know, in lower case and without punctuation.
var datums = map[string]int{
	"wgs84": 4326, "wgs1984": 4326, "nad83": 4269, "nad27": 4267, "etrs89": 4258, "ed50": 4230, "gda94": 4283, "gda2020": 7844,
	"tokyo": 4301, "tokyomean": 4301, "jgd2000": 4612, "sirgas2000": 4674, "pulkovo1942": 4284, "nzgd2000": 4167,
}

// utmDatumItem is the place of the datum in the "map info" of UTM.
const utmDatumItem = 9

// withSurveyFeet stops GDAL from replacing the US survey foot of a CRS by the international one,
// which moves a State Plane scene by metres.
func withSurveyFeet(wording map[string]string) map[string]string {
	info, given := wording[mapInfoKey]
	if !given || !surveyFoot.MatchString(wording[crsKey]) {
		return wording
	}
	changed := maps.Clone(wording)
	changed[mapInfoKey] = plainFeet.ReplaceAllString(info, "units=US Feet")
	return changed
}

// settleCRS corrects what GDAL made of a header's map, and tells what had to be guessed.
func settleCRS(crs string, wording map[string]string, warnings []string) (settled string, notes []string) {
	for _, warning := range warnings {
		match := unknownDatum.FindStringSubmatch(warning)
		if match == nil {
			notes = append(notes, gdal.AsNotes([]string{warning})...)
			continue
		}
		var note string
		crs, note = onNamedDatum(crs, match[1])
		notes = append(notes, note)
	}
	items := envi.Items(wording[mapInfoKey])
	if wording[crsKey] != "" || len(items) == 0 || crs == "" {
		return crs, notes
	}
	projection := strings.ToLower(items[0])
	namesDatum := len(items) > utmDatumItem && !strings.Contains(items[utmDatumItem], "=")
	isLocal := strings.HasPrefix(crs, "LOCAL_CS")
	switch {
	case isLocal && projection != "arbitrary" && projection != "pixel based":
		notes = append(notes, fmt.Sprintf("%q does not define the projection %q, so the CRS is a local one; add a %q", mapInfoKey, text.Excerpt(items[0]), crsKey))
	case projection == "utm" && !namesDatum:
		notes = append(notes, fmt.Sprintf("%q names no datum; guessed NAD27, as GDAL does; add the datum after the hemisphere", mapInfoKey))
	}
	switch {
	case surveyFoot.MatchString(wording[mapInfoKey]):
		crs = gdal.InUSFeet(crs)
	case strings.HasPrefix(projection, "state plane") && plainFeet.MatchString(wording[mapInfoKey]):
		crs = gdal.InUSFeet(crs)
		notes = append(notes, fmt.Sprintf("%q does not say which feet it means; guessed US survey feet; a %q would settle it", mapInfoKey, crsKey))
	}
	return crs, notes
}

// onNamedDatum prefers no CRS to one on the wrong datum, which looks right and is hundreds of metres off.
func onNamedDatum(crs, datum string) (moved, note string) {
	code, known := datums[notInName.ReplaceAllString(strings.ToLower(datum), "")]
	if !known {
		return "", fmt.Sprintf("the datum %q is unknown, so only an ENVI output keeps the CRS; add a %q to the header", text.Excerpt(datum), crsKey)
	}
	return gdal.OnDatum(crs, code), fmt.Sprintf("took the datum %q for that of EPSG:%d", text.Excerpt(datum), code)
}
