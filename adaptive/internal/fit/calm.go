package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// Where the bands are too few for the scene's spectra, the misfit holds scene, and overstates the noise. But the scene's
// detail gathers at its edges, and noise is everywhere. So with C the covariance of Immerkær's operator on the calmest
// ground, a band's noise is at most what the other bands cannot predict there: σ² ≤ 1 / (C⁻¹)[band, band].

const (
	// The operator's taps are calmLag apart, because resampling gives next neighbours much the same noise.
	calmLag = 2
	// It is taken in blocks of calmSide, for which it reads the larger square.
	calmSide, readSide = 8, calmSide + 2*calmLag
	// Blocks are tried in up to calmGrid rows and columns.
	calmGrid, fewestBlocks = 20, 8
	// A block is as calm as the calmest tenth if its variance is up to this much higher, in logarithms, as it may be by chance.
	calmest, chanceRoughness = 0.1, 0.15
)

// calmNoise returns that bound on the deviation of each of some bands, or nil if too little ground can tell.
func calmNoise(c *cube.Cube, bands []int, flags *cube.Flags, voids mask.Voids) (bounds []float64) {
	var covariances []*mat.Dense
	var roughness []float64
	down, across := min(calmGrid, (c.Rows-2*calmLag)/calmSide), min(calmGrid, (c.Columns-2*calmLag)/calmSide)
	for i := range down * across {
		top, left := work.Spot(i/across, down, c.Rows-readSide+1), work.Spot(i%across, across, c.Columns-readSide+1)
		if bands != nil && showsNoise(flags, voids, top, left) {
			own := detailCovariance(c, bands, top, left)
			covariances = append(covariances, own)
			roughness = append(roughness, meanLogVariance(own))
		}
	}
	if len(covariances) < fewestBlocks {
		return nil
	}
	calm := stat.Quantile(slices.Clone(roughness), calmest)
	sum, total := mat.NewDense(len(bands), len(bands), nil), 0.0
	for i, own := range covariances {
		weight := 1 - stat.Ramp(roughness[i]-calm, chanceRoughness, 2*chanceRoughness)
		floats.AddScaled(sum.RawMatrix().Data, weight, own.RawMatrix().Data)
		total += weight
	}
	inverseRoot := linalg.Whitener(sum)
	for i := range bands {
		bounds = append(bounds, 1/mat.Norm(inverseRoot.ColView(i), 2)/math.Sqrt(total))
	}
	return bounds
}

func meanLogVariance(covariance *mat.Dense) (mean float64) {
	bands, _ := covariance.Dims()
	for band := range bands {
		mean += math.Log(covariance.At(band, band)+math.SmallestNonzeroFloat32) / float64(bands)
	}
	return mean
}

// showsNoise is false for a block that has a void, or a sample of a flat area.
func showsNoise(flags *cube.Flags, voids mask.Voids, top, left int) bool {
	isFlat := func(flag cube.Flag) bool { return flag&mask.Flat != 0 }
	for row := top; row < top+readSide; row++ {
		if slices.Contains(voids.Row(row, flags.Columns)[left:][:readSide], true) {
			return false
		}
		for band := range flags.Bands {
			if slices.ContainsFunc(flags.Line(band, row)[left:][:readSide], isFlat) {
				return false
			}
		}
	}
	return true
}

// detailCovariance is that of the operator in one block, with unit gain for white noise.
func detailCovariance(c *cube.Cube, bands []int, top, left int) *mat.Dense {
	const operatorNorm = 6
	detail := mat.NewDense(len(bands), calmSide*calmSide, nil)
	detail.Apply(func(i, pixel int, _ float64) float64 {
		row, column := top+pixel/calmSide, left+pixel%calmSide
		bend := func(row int) float32 {
			v := c.Line(bands[i], row)[column:]
			return v[0] - 2*v[calmLag] + v[2*calmLag]
		}
		return float64(bend(row)-2*bend(row+calmLag)+bend(row+2*calmLag)) / (operatorNorm * calmSide)
	}, detail)
	return linalg.Product(detail, detail.T())
}
