package reader

import (
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/hdf"
	"hsiclean/internal/raster/metadata"
)

// locate gives the cube its CF map grid, or its latitudes and longitudes if the grid does not place it on the Earth.
func (c *hdfCube) locate(in hdfInput) (err error) {
	d := c.detectors[0]
	c.grid, err = in.Grid(d.variable, d.axes.Row, d.axes.Column)
	if err != nil || (c.grid.Transform != nil && c.grid.CRS != "") {
		return err
	}
	return c.preferSwath(in)
}

// preferSwath drops the grid, and its turning of the image, if the file has the position of each pixel.
func (c *hdfCube) preferSwath(in hdfInput) error {
	err := c.findSwath(in)
	if c.swath != nil {
		c.grid = hdf.Grid{}
	}
	return err
}

func (c *hdfCube) findSwath(in hdfInput) (err error) {
	d := c.detectors[0]
	latitude, longitude := in.FindPositions(d.variable, d.axes)
	c.swath, err = d.readSwath(in, latitude, longitude)
	return err
}

// readSwath returns nil if either variable is nil, or does not give the position of any pixel.
func (d *detector) readSwath(in hdfInput, latitude, longitude *gdal.Variable) (*metadata.Swath, error) {
	var images [][]float64
	for _, v := range []*gdal.Variable{latitude, longitude} {
		if v == nil {
			return nil, nil
		}
		image, err := in.ReadImage(v, d.variable, d.axes)
		if image == nil || err != nil {
			return nil, err
		}
		images = append(images, image)
	}
	dims := d.variable.Dims
	return metadata.NewSwath(int(dims[d.axes.Row]), int(dims[d.axes.Column]), images[0], images[1]), nil
}
