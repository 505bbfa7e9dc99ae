package reader

import (
	"hsiclean/internal/base/fault"
	"hsiclean/internal/base/text"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/hdf"
)

// readAnyCube reads a cube of no known product, by the CF conventions.
func readAnyCube(in hdfInput, v *gdal.Variable) (*hdfCube, error) {
	c, err := in.readCube(in.Format, v, "")
	if err != nil {
		return nil, err
	}
	d := c.detectors[0]
	d.keepsOrder = true
	if members := in.Members(v); members != nil {
		if d.axes.Band != 0 {
			return nil, fault.Usage("--axes is %s, but each variable is a band; leave out --axes", d.axes)
		}
		for i, member := range members {
			d.bands[i].Name = hdf.Name(member)
		}
		c.note("took %d variables for the bands, from %s to %s", len(members), hdf.Label(members[0]), hdf.Label(members[len(members)-1]))
	}
	if in.axes == "" && !in.IsBandAxis(v, d.axes.Band) {
		c.note("took %q for the bands, as the other axes are the rows and columns", text.Excerpt(v.DimNames[d.axes.Band][1:]))
	}
	factor, isStated := hdf.Number(v.Attributes, "scale_factor")
	if isStated && factor != d.bands[0].Scale {
		c.note("its scale factor %g is not spelled as in CF and may be a divisor, so it is left out", factor)
	}
	if hdf.IsFlags(v) || hasAncillaryName(in.name) || isAncillaryAVIRISCube(v) {
		c.passThrough()
	}
	contradicts, err := contradictsFile(in, d)
	if err != nil {
		return nil, err
	}
	if contradicts {
		c.note("--axes %s contradicts what the file says of its axes; it is followed, and no map grid is read", d.axes)
		return c, c.findSwath(in)
	}
	if err := c.locate(in); err != nil || !c.grid.IsLoose {
		return c, err
	}
	return c, c.preferSwath(in)
}

func contradictsFile(in hdfInput, d *detector) (bool, error) {
	if in.axes == "" {
		return false, nil
	}
	return in.CheckAxes(d.variable, d.axes)
}
