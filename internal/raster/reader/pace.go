package reader

import (
	"cmp"
	"math"
	"strings"

	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/hdf"
)

// paceSensor is NASA's PACE OCI: L1B with its three detectors, which share one telescope and are co-registered, or L2.
var paceSensor = hdfSensor{cubes: paceCubes, read: readPACE}

const (
	paceL1B   = "/observation_data/"
	paceL2    = "/geophysical_data/"
	paceBands = "/sensor_band_parameters/"
	// paceSaturated is the bit of a quality flag.
	paceSaturated = 1
)

func paceCubes(f *hdf.File) []*gdal.Variable {
	for _, quantity := range []string{"rhot", "Lt"} {
		start := paceL1B + quantity
		cubes := cubesAt(f, start+"_blue", start+"_red", start+"_SWIR")
		if len(cubes) > 0 {
			return cubes
		}
	}
	return firstCubeAt(f, paceL2+"Rrs", paceL2+"rhos")
}

func readPACE(in hdfInput, cubes []*gdal.Variable) (c *hdfCube, err error) {
	if strings.HasPrefix(cubes[0].Path, paceL2) {
		c, err = in.readCube("PACE OCI L2", cubes[0], bandsLast)
	} else {
		c, err = readPACEL1B(in, cubes)
	}
	if err != nil {
		return nil, err
	}
	c.keys[sensorKey] = "PACE OCI"
	c.keys[timeKey] = cmp.Or(c.keys[timeKey], timeInName(in.name))
	for _, d := range c.detectors {
		d.assumeNanometres()
	}
	return c, c.findSwath(in)
}

func readPACEL1B(in hdfInput, cubes []*gdal.Variable) (*hdfCube, error) {
	c := newHDFCube("PACE OCI L1B", in.Root())
	c.isDefect = func(flag byte) bool { return flag&paceSaturated != 0 && flag != math.MaxUint8 } // the last is fill
	for _, v := range cubes {
		_, name, _ := strings.Cut(hdf.Name(v), "_")
		d, err := c.addDetector(in, v, bandsFirst)
		if err != nil {
			return nil, err
		}
		spectra, err := paceSpectra(in.File, name)
		if err != nil {
			return nil, err
		}
		if err := d.describe(spectra); err != nil {
			return nil, err
		}
		c.useFlags(d, in.At(paceL1B+"qual_"+name))
	}
	return c, nil
}

func paceSpectra(f *hdf.File, detector string) (s hdf.Spectra, err error) {
	wavelengths := f.At(paceBands + detector + "_wavelength")
	if wavelengths == nil {
		return s, lacks("the wavelengths of its " + detector + " bands")
	}
	s.Wavelengths, err = f.ReadVector(wavelengths)
	if err != nil {
		return s, err
	}
	s.Widths, err = f.ReadVector(f.At(paceBands + detector + "_bandpass"))
	return s, err
}
