package reader

import (
	"cmp"
	"path"
	"strconv"
	"strings"

	"hsiclean/internal/format/envi"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/hdf"
	"hsiclean/internal/raster/metadata"
)

// neonSensor is the reflectance of NEON's airborne spectrometer: a tile or a flight line, under its site's name.
var neonSensor = hdfSensor{cubes: neonCubes, read: readNEON}

func neonCubes(f *hdf.File) []*gdal.Variable {
	var paths []string
	for _, v := range f.Variables {
		if strings.HasSuffix(v.Path, "/Reflectance/Reflectance_Data") {
			paths = append(paths, v.Path)
		}
	}
	return cubesAt(f, paths...)
}

func readNEON(in hdfInput, cubes []*gdal.Variable) (*hdfCube, error) {
	if len(cubes) > 1 { // it was merged from several sites
		return nil, errChoice(cubes)
	}
	v := cubes[0]
	c, err := in.readCube(neonFormat(in.name), v, bandsLast)
	if err != nil {
		return nil, err
	}
	group := hdf.Group(v)
	c.keys[sensorKey] = "NEON Imaging Spectrometer"
	c.keys[timeKey] = cmp.Or(hdf.Text(in.Groups[group], "Acquisition_Time"), hdf.Text(v.Attributes, "Acquisition_Time"), timeInName(in.name))
	d := c.detectors[0]
	d.assumeNanometres()
	d.assumeUsualFill()
	divisor, _ := hdf.Number(v.Attributes, "Scale_Factor")
	if divisor == 0 {
		return nil, lacks("the Scale_Factor of its reflectance")
	}
	d.setScaling(1/divisor, 0)
	for _, name := range []string{"Band_Window_1_Nanometers", "Band_Window_2_Nanometers"} {
		markWindowBad(d.bands, hdf.Numbers(in.Groups[group], name))
	}
	c.grid, err = neonGrid(in.File, path.Join(group, "Metadata/Coordinate_System"))
	return c, err
}

// neonFormat takes the level from the name, the only place that has it.
func neonFormat(name string) string {
	switch {
	case strings.Contains(name, "_DP1_"):
		return "NEON L1 reflectance"
	case strings.Contains(name, "_DP3_"):
		return "NEON L3 reflectance"
	}
	return "NEON reflectance"
}

// markWindowBad takes the first and last wavelength of a window in which water vapour leaves no signal.
func markWindowBad(bands []metadata.Band, window []float64) {
	if len(window) != 2 {
		return
	}
	for i, b := range bands {
		if b.Wavelength != nil && *b.Wavelength >= window[0] && *b.Wavelength <= window[1] {
			bands[i].Good = new(false)
		}
	}
}

func neonGrid(f *hdf.File, group string) (grid hdf.Grid, err error) {
	stated := map[string]string{}
	for _, name := range []string{"Map_Info", "Coordinate_System_String", "EPSG Code"} {
		stated[name], err = f.Text(group + "/" + name)
		if err != nil {
			return grid, err
		}
	}
	if stated["Map_Info"] == "" {
		return grid, lacks("its Map_Info")
	}
	header := envi.Header{Values: map[string]string{"map info": stated["Map_Info"], "coordinate system string": stated["Coordinate_System_String"]}}
	m := metadata.New(1)
	grid.Notes = m.ReadHeader(&header)
	grid.Placement = m.Placement
	code, _ := strconv.Atoi(stated["EPSG Code"])
	if code != 0 {
		grid.CRS = cmp.Or(gdal.EPSG(code), grid.CRS)
	}
	return grid, nil
}
