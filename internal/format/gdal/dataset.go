package gdal

/*
#include <gdal.h>

#include <cpl_conv.h>

extern int reportProgress(double, char *, void *);
*/
import "C"

import (
	"cmp"
	"runtime/cgo"
	"unsafe"

	"hsiclean/internal/format/raw"
)

// Dataset is an open raster.
type Dataset struct {
	handle C.GDALDatasetH
	log    Log
	heard  workerReports
}

// Open opens a raster read-only. Drivers, if given, are the only ones tried.
func Open(name string, options []string, drivers ...string) (*Dataset, error) {
	return open(name, C.GDAL_OF_RASTER, options, drivers)
}

func open(name string, kind C.uint, options, drivers []string) (*Dataset, error) {
	var m memory
	defer m.free()
	d := newDataset()
	said := listen(func() {
		d.handle = C.GDALOpenEx(m.text(name), kind|C.GDAL_OF_READONLY|C.GDAL_OF_VERBOSE_ERROR, m.list(drivers), m.list(options), nil)
	})
	if d.handle == nil {
		return d, said.cause()
	}
	d.log.Add(said.messages...)
	return d, nil
}

// Create makes a new raster.
func Create(driver, name string, bands, rows, columns int, t raw.Type, options []string) (*Dataset, error) {
	var m memory
	defer m.free()
	d := newDataset()
	err := d.try(func() bool {
		d.handle = C.GDALCreate(m.driver(driver), m.text(name), C.int(columns), C.int(rows), C.int(bands), m.dataType(t), m.list(options))
		return d.handle != nil
	})
	if err != nil {
		_ = d.Close() // the first failure is the cause
	}
	return d, err
}

// CopyTo writes a copy in another format. It stops when progress returns false.
func (d *Dataset) CopyTo(driver, name string, options []string, progress func(done float64) bool) error {
	var m memory
	defer m.free()
	callback := cgo.NewHandle(progress)
	defer callback.Delete()
	copied := newDataset()
	err := d.try(func() bool {
		copied.handle = C.GDALCreateCopy(m.driver(driver), m.text(name), d.handle, 0, m.list(options),
			C.GDALProgressFunc(C.reportProgress), unsafe.Pointer(&callback)) //nolint:gocritic // cgo's own expansion
		return copied.handle != nil
	})
	err = cmp.Or(err, copied.Close())
	d.log.Add(copied.Warnings()...)
	return err
}

// BuildOverviews adds reduced copies, each half the size of the last, until one fits in `smallest` pixels.
func (d *Dataset) BuildOverviews(resampling string, smallest int, progress func(done float64) bool) error {
	var m memory
	defer m.free()
	var factors []C.int
	_, rows, columns := d.Size()
	for factor := 1; max(rows, columns)/factor > smallest; factor *= 2 {
		factors = append(factors, C.int(2*factor))
	}
	callback := cgo.NewHandle(progress)
	defer callback.Delete()
	return d.try(func() bool {
		return factors == nil || C.GDALBuildOverviews(d.handle, m.text(resampling), C.int(len(factors)), &factors[0], 0, nil,
			C.GDALProgressFunc(C.reportProgress), unsafe.Pointer(&callback)) == C.CE_None //nolint:gocritic // cgo's own expansion
	})
}

//export reportProgress
func reportProgress(done C.double, _ *C.char, callback unsafe.Pointer) C.int {
	if progress, _ := (*cgo.Handle)(callback).Value().(func(float64) bool); progress(float64(done)) {
		return 1
	}
	return 0
}

// Close reports a failure to write what was still buffered.
func (d *Dataset) Close() error {
	if d == nil || d.handle == nil {
		return nil
	}
	return d.try(func() bool {
		C.GDALClose(d.handle)
		d.handle = nil
		return true
	})
}

// Driver is the short name of the dataset's format.
func (d *Dataset) Driver() string {
	return C.GoString(C.GDALGetDriverShortName(C.GDALGetDatasetDriver(d.handle)))
}

// Size returns the raster's size.
func (d *Dataset) Size() (bands, rows, columns int) {
	return int(C.GDALGetRasterCount(d.handle)), int(C.GDALGetRasterYSize(d.handle)), int(C.GDALGetRasterXSize(d.handle))
}

// Files lists the files that make up the dataset.
func (d *Dataset) Files() (names []string) {
	d.ask(func() { names = takeList(C.GDALGetFileList(d.handle)) })
	return names
}

// dataType maps Int8 to Byte in a GDAL that stores signed bytes so.
func (m *memory) dataType(t raw.Type) C.GDALDataType {
	if known := C.GDALGetDataTypeByName(m.text(string(t))); known != C.GDT_Unknown {
		return known
	}
	return C.GDT_Byte
}

func typeName(t C.GDALDataType) raw.Type {
	if t == C.GDT_Byte { // newer versions call it UInt8
		return raw.Byte
	}
	return raw.Type(C.GoString(C.GDALGetDataTypeName(t)))
}

// Read fills a block with samples of the given type.
func (d *Dataset) Read(b *raw.Block, t raw.Type) error {
	var m memory
	defer m.free()
	bands := make([]C.int, len(b.Bands))
	for i, band := range b.Bands {
		bands[i] = C.int(band + 1)
	}
	line, width, height := C.GSpacing(b.Width*t.Size()), C.int(b.Width), C.int(b.Height)
	return d.try(func() bool {
		return C.GDALDatasetRasterIOEx(d.handle, C.GF_Read, C.int(b.X), C.int(b.Y), width, height, unsafe.Pointer(&b.Data[0]), width, height,
			m.dataType(t), C.int(len(bands)), &bands[0], C.GSpacing(t.Size()), line*C.GSpacing(len(bands)), line, nil) == C.CE_None
	})
}

// Band is one band of a dataset, or a mask.
type Band struct {
	handle C.GDALRasterBandH
	owner  *Dataset
}

// Band returns a band; the first is 0.
func (d *Dataset) Band(index int) Band { return Band{C.GDALGetRasterBand(d.handle, C.int(index+1)), d} }

// Type is the band's number type, which may be one that raw does not know.
func (b Band) Type() raw.Type {
	t := typeName(C.GDALGetRasterDataType(b.handle))
	if t == raw.Byte && b.Tags("IMAGE_STRUCTURE")["PIXELTYPE"] == "SIGNEDBYTE" {
		return raw.Int8
	}
	return t
}

// BlockSize is the unit in which the format stores the band.
func (b Band) BlockSize() (width, height int) {
	var w, h C.int
	C.GDALGetBlockSize(b.handle, &w, &h)
	return int(w), int(h)
}

// WriteBlock stores one whole block of the given type past the cache, so that blocks reach the file in our order.
func (b Band) WriteBlock(across, down int, t raw.Type, data []byte) error {
	data = b.inOwnType(t, data)
	return b.owner.try(func() bool {
		return C.GDALWriteBlock(b.handle, C.int(across), C.int(down), unsafe.Pointer(&data[0])) == C.CE_None
	})
}

// inOwnType converts samples for a band that GDAL gave another type than was asked, as it does for half floats.
func (b Band) inOwnType(t raw.Type, data []byte) []byte {
	var m memory
	defer m.free()
	given := m.dataType(t)
	own := C.GDALGetRasterDataType(b.handle)
	if own == given {
		return data
	}
	count := len(data) / t.Size()
	size := C.GDALGetDataTypeSizeBytes(own)
	converted := make([]byte, count*int(size))
	C.GDALCopyWords(unsafe.Pointer(&data[0]), given, C.int(t.Size()), unsafe.Pointer(&converted[0]), own, size, C.int(count))
	return converted
}

// IsAlpha reports a band that holds transparency.
func (b Band) IsAlpha() bool { return C.GDALGetRasterColorInterpretation(b.handle) == C.GCI_AlphaBand }

// Mask returns the band's mask, if it has one beyond its nodata value, and whether all bands share it.
func (b Band) Mask() (mask Band, shared, ok bool) {
	var flags C.int
	b.owner.ask(func() { flags = C.GDALGetMaskFlags(b.handle) })
	if flags&C.GMF_ALL_VALID != 0 || flags == C.GMF_NODATA {
		return Band{}, false, false
	}
	return Band{C.GDALGetMaskBand(b.handle), b.owner}, flags&C.GMF_PER_DATASET != 0, true
}

// CreateMask adds a mask for all bands, inside the file.
func (d *Dataset) CreateMask() (mask Band, err error) {
	var m memory
	defer m.free()
	err = d.try(func() bool {
		// In GDAL 3.10, blocks that are still being compressed read tags that adding a mask frees.
		C.GDALFlushCache(d.handle)
		C.CPLSetThreadLocalConfigOption(m.text("GDAL_TIFF_INTERNAL_MASK"), m.text("YES"))
		defer C.CPLSetThreadLocalConfigOption(m.text("GDAL_TIFF_INTERNAL_MASK"), nil)
		return C.GDALCreateDatasetMaskBand(d.handle, C.GMF_PER_DATASET) == C.CE_None
	})
	return Band{C.GDALGetMaskBand(d.Band(0).handle), d}, err
}

// ReadRow reads one whole row as bytes.
func (b Band) ReadRow(row int, data []byte) error {
	width := C.int(len(data))
	return b.owner.try(func() bool {
		return C.GDALRasterIO(b.handle, C.GF_Read, 0, C.int(row), width, 1, unsafe.Pointer(&data[0]), width, 1, C.GDT_Byte, 0, 0) == C.CE_None
	})
}
