package writer

import (
	"fmt"
	"strconv"
)

// packCoding follows the creation option NBITS, so that we clamp and count what GDAL would clip.
func (w *Writer) packCoding() (notes []string) {
	bits, _ := strconv.Atoi(w.target.options["NBITS"]) // GDAL has checked it
	if !w.coding.Type.Packs(bits) {
		return nil
	}
	var changedNoData bool
	w.coding, changedNoData = w.coding.Packed(bits)
	if changedNoData {
		notes = append(notes, fmt.Sprintf("NBITS=%d cannot hold the nodata value, so missing samples are written as %g", bits, w.coding.NoData))
	}
	return notes
}

// rangeName names what limits the samples.
func (w *Writer) rangeName() string {
	if w.coding.Bits > 0 {
		return fmt.Sprintf("NBITS=%d", w.coding.Bits)
	}
	return string(w.coding.Type)
}

// widerRange is the remedy for that limit.
func (w *Writer) widerRange() string {
	if w.coding.Bits > 0 {
		return "more bits"
	}
	return "a wider --type"
}
