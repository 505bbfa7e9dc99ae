package reader

import (
	"math"
	"slices"
)

// Centres is a product's table of its smile.
type Centres struct {
	// Nanometres is by band and column, with NaN in a band that it lacks. It is nil if there is no table.
	Nanometres [][]float32
	Name       string
}

// widestSmile, in nanometres, is past that of any spectrometer. A row that spans more holds fill, or is misread.
const widestSmile = 20

func isTable(row []float32) bool {
	return row != nil && slices.Min(row) > 0 && slices.Max(row)-slices.Min(row) < widestSmile
}

// setCentres takes a row for each band, which is nil where the product has none.
func (r *Raster) setCentres(name string, rows [][]float32) {
	if !slices.ContainsFunc(rows, isTable) {
		return
	}
	for band, row := range rows {
		if !isTable(row) {
			rows[band] = slices.Repeat([]float32{float32(math.NaN())}, r.Columns)
		}
	}
	r.Centres = Centres{Nanometres: rows, Name: name}
}
