package reader

import (
	"math"

	"hsiclean/internal/numeric/stat"
)

// prismaTableSlack, in nanometres, is under half of the least spacing of PRISMA's bands.
const prismaTableSlack = 3

// readPRISMACentres gives a detector of L1 its table. That has a column for each line of the focal plane, of which
// the cube holds some, so the bands are found in it by their wavelengths.
func readPRISMACentres(c *hdfCube, in hdfInput, d *detector) {
	const mostLines = 1024
	name := map[string]string{"VNIR": "Cw_Vnir_Matrix", "SWIR": "Cw_Swir_Matrix"}[prismaDetector(d.variable)]
	v := in.At("/KDP_AUX/" + name)
	if v == nil {
		return
	}
	if len(v.Dims) != 2 || v.Dims[0] != d.variable.Dims[d.axes.Column] || v.Dims[1] > mostLines {
		c.note("%s does not have a row for each column of the cube, so it is ignored", name)
		return
	}
	values, err := in.Values(v)
	if err != nil {
		c.note("%s is ignored, because %v", name, err)
		return
	}
	lines := make([][]float32, v.Dims[1])
	for at, centre := range values {
		lines[at%len(lines)] = append(lines[at%len(lines)], float32(centre))
	}
	c.centresName = "KDP_AUX"
	d.centres = make([][]float32, len(d.bands))
	for band, described := range d.bands {
		if described.Wavelength != nil {
			d.centres[band] = nearestLine(lines, *described.Wavelength)
		}
	}
}

func nearestLine(lines [][]float32, wavelength float64) (nearest []float32) {
	least := float64(prismaTableSlack)
	for _, line := range lines {
		if distance := math.Abs(float64(stat.Mean(line)) - wavelength); distance < least {
			nearest, least = line, distance
		}
	}
	return nearest
}
