package reader

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/hdf"
	"hsiclean/internal/raster/storage"
)

// MapLookup is a product's geometric lookup table, and the map grid that it fills.
type MapLookup struct {
	storage.Lookup
	Placement gdal.Placement
}

// usualFill marks what is missing in the products of NASA, NEON and Planet, whether or not a file says so.
const usualFill = -9999

// readLookup reads the sensor's row and column of each cell. They count from 1, and 0 is empty.
// A negative one is a neighbour that stands in where no pixel fell.
func readLookup(f *hdf.File, d *detector, rows, columns *gdal.Variable, placement gdal.Placement) (*MapLookup, error) {
	if len(rows.Dims) != 2 || !slices.Equal(rows.Dims, columns.Dims) || placement.Transform == nil {
		return nil, errors.New("its lookup table has no map grid; download it again, or leave out --ortho")
	}
	defer f.Close()
	table := &MapLookup{Placement: placement}
	table.Rows = int(rows.Dims[0])
	table.Columns = int(rows.Dims[1])
	rowNumbers, err := readNumbers(f, rows, d.variable.Dims[d.axes.Row])
	if err != nil {
		return nil, err
	}
	columnNumbers, err := readNumbers(f, columns, d.variable.Dims[d.axes.Column])
	if err != nil {
		return nil, err
	}
	table.Cells = make([]storage.SensorPixel, len(rowNumbers))
	for i := range table.Cells {
		table.Cells[i] = storage.SensorPixel{Row: rowNumbers[i], Column: columnNumbers[i]}
	}
	return table, nil
}

func readNumbers(f *hdf.File, v *gdal.Variable, most int64) ([]int32, error) {
	values, err := f.Decoded(v)
	if err != nil {
		return nil, err
	}
	numbers := make([]int32, len(values))
	for i, value := range values {
		if math.IsNaN(value) || value == usualFill {
			continue
		}
		if math.Abs(value) > float64(most) {
			return nil, fmt.Errorf("%s points to pixel %g of %d, so the table is not this cube's; use the whole product, or leave out --ortho",
				hdf.Label(v), value, most)
		}
		numbers[i] = int32(math.Abs(value))
	}
	return numbers, nil
}
