package sensor

// Variance is that of an error which grows with the signal x: Least + Gain·(x - Pivot)².
type Variance struct{ Least, Gain, Pivot float32 }

// Plus is the variance of the sum of two independent errors.
func (v Variance) Plus(other Variance) Variance {
	sum := Variance{Least: v.Least + other.Least, Gain: v.Gain + other.Gain}
	if sum.Gain > 0 {
		apart := v.Pivot - other.Pivot
		sum.Pivot = other.Pivot + apart*v.Gain/sum.Gain
		sum.Least += apart * apart * v.Gain * other.Gain / sum.Gain
	}
	return sum
}

// Rescaled is the variance for the signal scale·x + shift.
func (v Variance) Rescaled(scale, shift float32) Variance {
	return Variance{Least: v.Least * scale * scale, Gain: v.Gain, Pivot: v.Pivot*scale + shift}
}
