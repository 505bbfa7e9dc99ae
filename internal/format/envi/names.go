package envi

import "slices"

// HeaderExtension ends the name of a header.
const HeaderExtension = ".hdr"

// DataExtensions are the usual ones of a data file.
var DataExtensions = []string{".img", ".bsq", ".bil", ".bip", ".dat", ".raw"}

// IsDataExtension reports a lower-case extension that is usual for a data file.
func IsDataExtension(extension string) bool {
	return slices.Contains(DataExtensions, extension)
}
