package gdal

// #include <gdal.h>
import "C"

// Colour has parts from 0 to 255.
type Colour struct{ Red, Green, Blue, Alpha int16 }

// Legend says what the values of a class map stand for. Each list starts at the value 0.
type Legend struct {
	Colours []Colour
	Names   []string
}

// Legend reads the colour table and the category names.
func (b Band) Legend() (l Legend) {
	b.owner.ask(func() {
		table := C.GDALGetRasterColorTable(b.handle) // first, because it makes a TIFF load its .aux.xml
		l.Names = goList(C.GDALGetRasterCategoryNames(b.handle))
		if table == nil {
			return
		}
		for i := range C.GDALGetColorEntryCount(table) {
			entry := C.GDALGetColorEntry(table, i)
			l.Colours = append(l.Colours, Colour{int16(entry.c1), int16(entry.c2), int16(entry.c3), int16(entry.c4)})
		}
	})
	return l
}

// SetLegend writes the lists that are not empty.
func (b Band) SetLegend(l Legend) error {
	var m memory
	defer m.free()
	return b.owner.try(func() bool {
		if len(l.Names) > 0 && C.GDALSetRasterCategoryNames(b.handle, m.list(l.Names)) != C.CE_None {
			return false
		}
		return len(l.Colours) == 0 || b.setColours(l.Colours)
	})
}

func (b Band) setColours(colours []Colour) bool {
	table := C.GDALCreateColorTable(C.GPI_RGB)
	defer C.GDALDestroyColorTable(table)
	for i, colour := range colours {
		entry := C.GDALColorEntry{c1: C.short(colour.Red), c2: C.short(colour.Green), c3: C.short(colour.Blue), c4: C.short(colour.Alpha)}
		C.GDALSetColorEntry(table, C.int(i), &entry)
	}
	return C.GDALSetRasterColorTable(b.handle, table) == C.CE_None
}

// HasAttributeTable reports a raster attribute table with any rows.
func (b Band) HasAttributeTable() (has bool) {
	b.owner.ask(func() {
		table := C.GDALGetDefaultRAT(b.handle)
		has = table != nil && C.GDALRATGetRowCount(table) > 0
	})
	return has
}
