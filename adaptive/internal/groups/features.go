package groups

import (
	"cmp"
	"math"
	"slices"

	"hsiclean/adaptive/internal/maps"
	"hsiclean/adaptive/internal/work"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// features turn a patch into its strongest cosine coefficients, scaled to unit noise, and back.
type features struct {
	count int
	// pick gives each feature the value of its map, and place adds it to that map.
	pick, place linalg.Matrix
	// forward and back have a row of weights for each pixel of the patch.
	forward, back linalg.Matrix
}

// coefficient is one cosine pattern in one map.
type coefficient struct {
	pattern  []float32
	mapIndex int
	// noise is its variance, and strength the pilot's variance in units of that.
	noise, strength float32
}

func chooseFeatures(team work.Team, r round, pilot maps.Maps, noise maps.Noise) features {
	chosen := rankCoefficients(team, r, pilot, noise)
	chosen = chosen[:min(len(chosen), r.features)]
	count, pixels := maps.Depth(len(chosen)), r.patch*r.patch
	f := features{
		count: count,
		pick:  linalg.New(r.maps, count), place: linalg.New(count, maps.Depth(r.maps)),
		forward: linalg.New(pixels, count), back: linalg.New(pixels, count),
	}
	for k, c := range chosen {
		f.pick.Row(c.mapIndex)[k], f.place.Row(k)[c.mapIndex] = 1, 1
		deviation := float32(math.Sqrt(float64(c.noise)))
		for pixel, weight := range c.pattern {
			f.forward.Row(pixel)[k] = weight / deviation
			f.back.Row(pixel)[k] = weight * deviation
		}
	}
	return f
}

// rankCoefficients lists those of a patch, strongest first.
func rankCoefficients(team work.Team, r round, pilot maps.Maps, noise maps.Noise) []coefficient {
	cosines := kernel.CosineBasis(r.patch)
	pixels := r.patch * r.patch
	byPattern := make([][]coefficient, pixels)
	team.Each(pixels, func(_ *work.Scratch, k int) {
		down, across := cosines.Row(k/r.patch), cosines.Row(k%r.patch)
		pattern := make([]float32, pixels)
		for i := range pattern {
			pattern[i] = down[i/r.patch] * across[i%r.patch]
		}
		noiseVariance := noise.Variance(down, across)
		variances := patternVariances(r, pilot, pattern)
		for m, variance := range variances {
			c := coefficient{pattern: pattern, mapIndex: m, noise: noiseVariance, strength: variance / noiseVariance}
			byPattern[k] = append(byPattern[k], c)
		}
	})
	all := slices.Concat(byPattern...)
	slices.SortStableFunc(all, func(a, b coefficient) int { return cmp.Compare(b.strength, a.strength) })
	return all
}

// patternVariances measures a pattern in each map on a lattice of patches, up to a common factor.
func patternVariances(r round, m maps.Maps, pattern []float32) []float32 {
	const lattice = 16
	sums := make([]float64, r.maps)
	squares := make([]float64, r.maps)
	values := make([]float32, r.maps)
	for spot := range lattice * lattice {
		row := spot / lattice * (m.Rows - r.patch) / (lattice - 1)
		column := spot % lattice * (m.Columns - r.patch) / (lattice - 1)
		clear(values)
		for i, weight := range pattern {
			for k, v := range m.Pixel(row+i/r.patch, column+i%r.patch)[:r.maps] {
				values[k] += weight * v
			}
		}
		for k, v := range values {
			sums[k] += float64(v)
			squares[k] += float64(v) * float64(v)
		}
	}
	for k := range values {
		values[k] = float32(squares[k] - sums[k]*sums[k]/(lattice*lattice))
	}
	return values
}
