// Package synthetic draws a made-up landscape, for the demo, the tests and the benchmarks.
package synthetic

import (
	"math"
	"math/rand/v2"

	"hsiclean/cube"
)

// Wavelength is the centre of a band in nanometres: the bands span 400 to 2400.
func Wavelength(band, bands int) float64 { return 400 + 2000*float64(band)/float64(max(bands-1, 1)) }

func bump(nm, centre, width float64) float64 {
	return math.Exp(-(nm - centre) * (nm - centre) / (2 * width * width))
}

func rise(nm, centre, width float64) float64 { return 1 / (1 + math.Exp((centre-nm)/width)) }

const (
	leaf = iota
	soil
	straw
	water
	asphalt
	roof
	materialCount
)

func reflectances(nm float64) [materialCount]float64 {
	moisture := (1 - 0.6*bump(nm, 1440, 60)) * (1 - 0.75*bump(nm, 1930, 70))
	return [...]float64{
		leaf:    0.03 + 0.09*bump(nm, 550, 35) + 0.47*rise(nm, 715, 14)*(1-0.6*rise(nm, 1500, 220))*moisture,
		soil:    0.06 + 0.2*rise(nm, 620, 110) + 0.12*rise(nm, 1200, 200) - 0.06*bump(nm, 2205, 35),
		straw:   0.08 + 0.28*rise(nm, 540, 60) + 0.12*bump(nm, 1150, 300) - 0.1*bump(nm, 2100, 70) - 0.08*rise(nm, 1900, 60),
		water:   0.01 + 0.09*bump(nm, 490, 110),
		asphalt: 0.13 + 0.05*rise(nm, 1300, 400),
		roof:    0.1 + 0.33*rise(nm, 600, 22) - 0.12*bump(nm, 880, 90) + 0.15*rise(nm, 1700, 150),
	}
}

// field is a patch of farmland: the pixels nearest to its centre.
type field struct{ y, x, cover, dryness, rowAngle float64 }

const fieldSize = 30

// Scene returns reflectance of fields, a river, roads and houses, with no noise.
func Scene(bands, rows, columns int, seed uint64) *cube.Cube {
	spectra := make([][materialCount]float64, bands)
	for band := range spectra {
		spectra[band] = reflectances(Wavelength(band, bands))
	}
	random := rand.New(rand.NewPCG(seed, 0))
	across := columns/fieldSize + 3
	fields := make([]field, across*(rows/fieldSize+3))
	for i := range fields {
		y, x := float64(i/across-1)+random.Float64(), float64(i%across-1)+random.Float64()
		fields[i] = field{y * fieldSize, x * fieldSize, random.Float64(), random.Float64(), random.Float64() * math.Pi}
	}
	c := cube.New(bands, rows, columns)
	for row := range rows {
		for column := range columns {
			y, x := float64(row), float64(column)
			nearest := fields[0]
			for k := range 9 {
				f := fields[(row/fieldSize+k/3)*across+column/fieldSize+k%3]
				if math.Hypot(f.y-y, f.x-x) < math.Hypot(nearest.y-y, nearest.x-x) {
					nearest = f
				}
			}
			shares := cover(nearest, y, x, random)
			for band, spectrum := range spectra {
				var value float64
				for material, share := range shares {
					value += share * spectrum[material]
				}
				c.Set(band, row, column, float32(value))
			}
		}
	}
	return c
}

// cover returns how much of each material a pixel shows.
func cover(f field, y, x float64, random *rand.Rand) (shares [materialCount]float64) {
	furrows := 0.07 * math.Sin(1.1*(x*math.Cos(f.rowAngle)+y*math.Sin(f.rowAngle)))
	green := max(0, min(1, f.cover+furrows+0.02*random.NormFloat64()))
	shares[leaf], shares[straw], shares[soil] = green, (1-green)*f.dryness, (1-green)*(1-f.dryness)
	overlay := func(material int, depth float64) {
		share := max(0, min(1, depth))
		for i := range shares {
			shares[i] *= 1 - share
		}
		shares[material] += share
	}
	from := func(at, period float64) float64 { return math.Abs(math.Remainder(at, period)) }
	overlay(water, 6-from(y-0.45*x-14*math.Sin(x/21)-55, 230))
	road := min(from(x+0.35*y-75, 170), from(y+0.2*x-45, 190))
	overlay(asphalt, 2-road)
	if road > 3 && road < 9 && from(x, 13) < 2.5 && from(y, 11) < 2.5 {
		overlay(roof, 1)
	}
	light := 1 + 0.07*math.Sin(x/17)*math.Cos(y/23) + 0.01*random.NormFloat64()
	for i := range shares {
		shares[i] *= light
	}
	return shares
}
