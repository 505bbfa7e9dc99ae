package reader

import (
	"errors"
	"fmt"
	"path"
	"slices"

	"hsiclean/internal/base/buffer"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/files"
	"hsiclean/internal/raster/storage"
)

// An L1R's AUX is a second HDF4 file, with each detector's centre and a flag for each sample.
const (
	auxExtension = ".aux"
	auxCentres   = "Spectral Center Wavelengths"
	// auxFlags are 0 for a normal sample, 1 saturated, 2 dead, 3 flat and 4 overflow.
	auxFlags = "Flag Mask"
)

// addAUX does without an AUX that cannot be read, and says so. `scratch` is a folder for a copy of one that is not on disk.
func addAUX(r *Raster, f candidate, scratch string) {
	name, found := files.Find(namesBeside(f.folder, f.name), files.Stem(f.name)+auxExtension)
	if !found {
		return
	}
	r.Files = append(r.Files, f.folder+name)
	onDisk := f.folder + name
	var err error
	if scratch != "" {
		onDisk = scratch + "scene.AUX"
		err = saveCopy(onDisk, f.folder+name)
	}
	if err == nil {
		err = readAUX(r, onDisk, name)
	}
	if err != nil {
		r.Notes = append(r.Notes, fmt.Sprintf("%s is ignored, with its flags and its detectors' centres, because %v; download it again", name, err))
	}
}

func readAUX(r *Raster, onDisk, name string) error {
	d, err := gdal.OpenArrays(onDisk, "HDF4")
	if err != nil {
		return errors.New("GDAL cannot open it as HDF4")
	}
	defer d.Close()
	arrays := d.Arrays(l1rGroupDepth, l1rMostArrays)
	find := func(name string, dims ...int64) int {
		return slices.IndexFunc(arrays, func(a gdal.Array) bool { return path.Base(a.Path) == name && slices.Equal(a.Dims, dims) })
	}
	bands, rows, columns := int64(len(r.Bands)), int64(r.Rows), int64(r.Columns)
	centres, flags := find(auxCentres, bands, columns), find(auxFlags, rows, bands, columns)
	if centres < 0 || flags < 0 || arrays[flags].Type.Size() != 1 {
		return fmt.Errorf("it has no %q and %q of the scene's size", auxCentres, auxFlags)
	}
	table := make([]float32, bands*columns)
	if err := d.ReadBox(arrays[centres].Path, []int64{0, 0}, arrays[centres].Dims, raw.Float32, buffer.Bytes(table)); err != nil {
		return err
	}
	r.setCentres(name, slices.Collect(slices.Chunk(table, r.Columns)))
	layout := raw.Packed("rbc", raw.Byte, len(r.Bands), r.Rows, r.Columns)
	r.Flags = storage.Flags{
		Pixels:   storage.NewStreamed(layout, storage.StreamArray(onDisk, "HDF4", arrays[flags]), nil),
		IsDefect: func(flag byte) bool { return flag != 0 },
	}
	return nil
}
