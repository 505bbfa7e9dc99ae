package envi

import "slices"

// HeaderExtension ends the name of a header.
const HeaderExtension = ".hdr"

// IsDataExtension reports a lower-case extension that is usual for a data file.
func IsDataExtension(extension string) bool {
	return slices.Contains([]string{".img", ".bsq", ".bil", ".bip", ".dat", ".raw"}, extension)
}
