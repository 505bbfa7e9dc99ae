package writer

import (
	"fmt"
	"path/filepath"
	"strings"

	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/metadata"
)

// fitExtras drops the legends and metadata domains that the output cannot hold, and tells of them.
func (w *Writer) fitExtras() (notes []string) {
	if w.kind != Values { // they describe the values, which the main output has
		w.metadata.FitInto(metadata.Room{})
		return nil
	}
	isTIFF := w.target.isTIFF()
	takesPalette := len(w.metadata.Bands) == 1 && (w.coding.Type == raw.Byte || w.coding.Type == raw.UInt16)
	lost := w.metadata.FitInto(metadata.Room{Colours: isTIFF && takesPalette, Names: isTIFF, Domains: w.target.Format == formatGTiff})
	if len(lost) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%s lacks the input's %s; keep the input if you need that", filepath.Base(w.target.Data), strings.Join(lost, ", "))}
}
