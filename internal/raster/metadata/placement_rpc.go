package metadata

import (
	"slices"
	"strings"
)

const (
	rpcKey = "rpc info"
	// rpcTerms is the length of one polynomial, and rpcLength that of the scalars and polynomials together.
	rpcTerms  = 20
	rpcLength = 90
)

// GDAL's names for the rational polynomial coefficients, in the order of ENVI's list.
var (
	rpcScalars = []string{
		"LINE_OFF", "SAMP_OFF", "LAT_OFF", "LONG_OFF", "HEIGHT_OFF", "LINE_SCALE", "SAMP_SCALE", "LAT_SCALE", "LONG_SCALE", "HEIGHT_SCALE",
	}
	rpcPolynomials = []string{"LINE_NUM_COEFF", "LINE_DEN_COEFF", "SAMP_NUM_COEFF", "SAMP_DEN_COEFF"}
	rpcExtras      = []string{"TILE_ROW_OFFSET", "TILE_COL_OFFSET", "ENVI_RPC_EMULATION"}
)

// rpcFromList returns nil for a list that is too short.
func rpcFromList(list string) map[string]string {
	items := formatNumbers(numbersIn(list)...)
	if len(items) < rpcLength {
		return nil
	}
	rpc := map[string]string{}
	for i, key := range rpcScalars {
		rpc[key] = items[i]
	}
	for i, key := range rpcPolynomials {
		terms := items[len(rpcScalars)+i*rpcTerms:][:rpcTerms]
		rpc[key] = strings.Join(terms, " ")
	}
	extras := items[rpcLength:]
	for i := range min(len(extras), len(rpcExtras)) {
		rpc[rpcExtras[i]] = extras[i]
	}
	absorbSubsetOffsets(rpc)
	return rpc
}

// absorbSubsetOffsets makes the coefficients speak of this image. ENVI keeps those of the whole
// scene, and notes where a subset starts; GDAL and GeoTIFF know nothing of that.
func absorbSubsetOffsets(rpc map[string]string) {
	for start, offset := range map[string]string{"TILE_ROW_OFFSET": "LINE_OFF", "TILE_COL_OFFSET": "SAMP_OFF"} {
		pixels := parseFinite(rpc[start])
		if pixels != nil && *pixels != 0 {
			shift(rpc, offset, -*pixels)
			rpc[start] = "0"
		}
	}
}

func rpcToItems(rpc map[string]string) (items []string) {
	for _, key := range slices.Concat(rpcScalars, rpcPolynomials, rpcExtras) {
		fields := strings.Fields(rpc[key])
		if slices.Contains(rpcScalars, key) && len(fields) > 1 {
			fields = fields[:1] // some vendors add a unit
		}
		items = append(items, fields...)
	}
	return items
}
