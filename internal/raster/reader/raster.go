package reader

import (
	"hsiclean/internal/base/tree"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/metadata"
	"hsiclean/internal/raster/storage"
)

// Raster is a whole product, open. Its owner calls Close, or closes the Pixels and the Flags and then calls RemoveUnpacked.
type Raster struct {
	metadata.Metadata
	Pixels        storage.Pixels
	Rows, Columns int
	Type          raw.Type
	Mask          storage.MaskKind

	// Format names the product or GDAL's driver.
	Format string
	// Interleave is set for ENVI, so that an ENVI output can keep it.
	Interleave string
	// Files are all that it is read from.
	Files []string
	// Notes say what is wrong with the product, and what had to be guessed.
	Notes []string

	// Flags mark defective and saturated samples.
	Flags storage.Flags
	// Centres are those of single detectors.
	Centres Centres
	// ReadLookup is nil for a product that has no lookup table.
	ReadLookup func() (*MapLookup, error)

	takes takenOptions
	// unpacked are the temporary folders that it is read from.
	unpacked []string
}

// Close frees all that it holds.
func (r *Raster) Close() {
	r.Pixels.Close()
	r.Flags.Close()
	r.RemoveUnpacked()
}

// RemoveUnpacked frees the disk, once the Pixels are closed.
func (r *Raster) RemoveUnpacked() {
	for _, folder := range r.unpacked {
		tree.Remove(folder)
	}
}

// takenOptions are the Options that mean something for a raster. Open refuses the others.
type takenOptions struct{ variable, shape, driverOptions, axes bool }

// newRaster takes its size and type from the layout.
func newRaster(format string, layout raw.Layout, pixels storage.Pixels, files ...string) *Raster {
	return &Raster{
		Metadata: metadata.New(layout.Bands),
		Pixels:   pixels,
		Rows:     layout.Rows,
		Columns:  layout.Columns,
		Type:     layout.Type,
		Format:   format,
		Files:    files,
	}
}
