// Package pickup finds and removes periodic interference from the electronics:
//
//	observed[band] = scene + a[band]·cos(θ) + b[band]·sin(θ),  θ = Down·row + Across·column
//
// Such a wave is a spike in the periodogram. So are crop rows, but those have a mix of the ground's
// spectra, while bands that are read out in turn meet the interference at different phases.
package pickup

import (
	"math"
	"math/cmplx"

	"hsiclean/adaptive/internal/sensor"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/numeric/kernel"
)

// phasors returns exp(i·frequency·n) for n below the count.
func phasors(frequency float64, count int) []complex128 {
	values := make([]complex128, count)
	for n := range values {
		values[n] = cmplx.Rect(1, frequency*float64(n))
	}
	return values
}

// taper is half a sine, raised to a power.
func taper(count int, power float64) []float32 {
	values := make([]float32, count)
	for i := range values {
		values[i] = float32(math.Pow(math.Sin(math.Pi*(float64(i)+0.5)/float64(count)), power))
	}
	return values
}

// largestScore, in standard units, bounds what an impulse adds to an amplitude.
const largestScore = 5

// fit returns each band's complex amplitude in standard units, by least squares on its usable samples.
func fit(w sensor.Wave, c *cube.Cube, params []kernel.Band, threads int) []complex128 {
	down, across := phasors(w.Down, c.Rows), phasors(w.Across, c.Columns)
	// A taper keeps the scene's broad shapes, which are far stronger, from leaking into the wave.
	taperDown, taperAcross := taper(c.Rows, 1), taper(c.Columns, 1)
	amplitudes := make([]complex128, c.Bands)
	parallel.For(threads, c.Bands, func(_, b int) {
		band := &params[b]
		var count, sum float64
		var waves, doubled, products complex128
		for row := range c.Rows {
			for x, v := range c.Line(b, row) {
				if !kernel.Usable(v) {
					continue
				}
				value := float64(max(-largestScore, min(largestScore, (v-band.Centre)*band.Gain)))
				wave := down[row] * across[x]
				weight := float64(taperDown[row] * taperAcross[x])
				weighted := complex(weight*real(wave), weight*imag(wave))
				count += weight
				sum += weight * value
				waves += weighted
				doubled += weighted * wave
				products += complex(value*real(weighted), value*imag(weighted))
			}
		}
		amplitudes[b] = solve(count, sum, waves, doubled, products)
	})
	return amplitudes
}

// fitBeside fits the frequencies on either side, on the line through zero. Stripes and the scene have as much power there.
func fitBeside(w sensor.Wave, c *cube.Cube, params []kernel.Band, threads int) (amplitudes [2][]complex128) {
	apart := ring * 2 * math.Pi / float64(min(c.Rows, c.Columns)) / math.Hypot(w.Down, w.Across)
	for i, scale := range [...]float64{1 - apart, 1 + apart} {
		amplitudes[i] = fit(sensor.Wave{Down: scale * w.Down, Across: scale * w.Across}, c, params, threads)
	}
	return amplitudes
}

// solve takes Σ1, Σv, Σz, Σz² and Σvz for z = exp(iθ), and returns a + ib.
func solve(count, sum float64, waves, doubled, products complex128) complex128 {
	const fewestSamples, ridge = 100, 1
	if count < fewestSamples {
		return 0
	}
	cosine, sine := real(waves), imag(waves)
	cc := (count+real(doubled))/2 - cosine*cosine/count + ridge
	ss := (count-real(doubled))/2 - sine*sine/count + ridge
	cs := imag(doubled)/2 - cosine*sine/count
	vc, vs := real(products)-sum*cosine/count, imag(products)-sum*sine/count
	determinant := cc*ss - cs*cs
	return complex((ss*vc-cs*vs)/determinant, (cc*vs-cs*vc)/determinant)
}

// Confirm tests a wave on all bands of a cube, whose noise has the given precisions in params. It returns the wave's
// root mean square in deviations of that noise, or 0 if it is not interference.
func Confirm(w sensor.Wave, c *cube.Cube, params []kernel.Band, threads int) float64 {
	amplitudes := fit(w, c, params, threads)
	errors := make([]float64, c.Bands)
	var power, chance float64
	for _, beside := range fitBeside(w, c, params, threads) {
		for b, amplitude := range beside {
			errors[b] += squared(amplitude) / 2
		}
	}
	for b, amplitude := range amplitudes {
		precision := float64(params[b].Precision)
		power += squared(amplitude) * precision * precision
		chance += errors[b] * precision * precision
	}
	isSpike := power > spikeRatio*chance && isInterference(amplitudes, errors, sceneRoughness(c, params))
	if !isSpike {
		return 0
	}
	return math.Sqrt(power / 2 / float64(c.Bands))
}

func squared(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// squaredSteps sums the changes from band to band, in which the scene cancels.
func squaredSteps(amplitudes []complex128) (sum float64) {
	for b := 1; b < len(amplitudes); b++ {
		sum += squared(amplitudes[b] - amplitudes[b-1])
	}
	return sum
}

// sceneRoughness is the share of the scene's variance that changes from band to band. It is large if the bands are broad.
func sceneRoughness(c *cube.Cube, params []kernel.Band) float64 {
	const sampledRows = 8
	var steps, power float64
	for spot := range sampledRows {
		row := work.Spot(spot, sampledRows, c.Rows)
		for b := 1; b < c.Bands; b++ {
			own, before := &params[b], &params[b-1]
			noise := float64(1/(own.Precision*own.Precision) + 1/(before.Precision*before.Precision))
			for x, v := range c.Line(b, row) {
				v = (v - own.Centre) * own.Gain
				step := v - (c.At(b-1, row, x)-before.Centre)*before.Gain
				if max(step, -step) < largestScore {
					steps += float64(step*step) - noise
					power += float64(v * v)
				}
			}
		}
	}
	return max(0, steps/max(power, 1))
}

// isInterference tells it from a periodic pattern on the ground. Errors are the variances of the amplitudes.
func isInterference(amplitudes []complex128, errors []float64, sceneRoughness float64) bool {
	// It is not the ground's if this share of its power changes from one band to the next, beyond the scene's.
	const rough = 0.4
	// Nor if its phase turns further than those of two materials can differ.
	const halfTurn = 0.5
	var power, chance float64
	for b, amplitude := range amplitudes {
		power += squared(amplitude)
		chance += errors[b]
	}
	return turns(amplitudes) > halfTurn || squaredSteps(amplitudes)-2*chance > (rough+2*sceneRoughness)*power
}

// turns is how often the phase goes round from the first band to the last, with weak bands counting less.
// Leaves, their shadow and the soil lie side by side, so the phase of crop rows differs between bands too. But it only
// swings between those of the materials.
func turns(amplitudes []complex128) float64 {
	var swept, power, squaredPower float64
	for b, amplitude := range amplitudes[1:] {
		swept += imag(amplitude * cmplx.Conj(amplitudes[b]))
		power += squared(amplitude)
		squaredPower += squared(amplitude) * squared(amplitude)
	}
	return math.Abs(swept) * power / squaredPower / (2 * math.Pi)
}

// FitCell fits a wave in one cell of a scene, which lies at the window and has that many valid pixels.
func FitCell(w sensor.Wave, c *cube.Cube, at cube.Window, pixels int, params []kernel.Band, threads int) sensor.Cell {
	cell := sensor.Cell{Amplitudes: make([]complex64, c.Bands), Weight: float32(pixels*pixels) + 1}
	start := cmplx.Rect(1, w.Down*float64(at.Y)+w.Across*float64(at.X))
	for b, amplitude := range fit(w, c, params, threads) {
		cell.Amplitudes[b] = complex64(amplitude * start / complex(float64(params[b].Gain), 0))
	}
	return cell
}
