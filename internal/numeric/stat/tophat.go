package stat

// TopHat is a value less the furthest level from zero, on its side, that some run of `width` values around it reaches.
// So it keeps narrow peaks, and gives about 0 on broad ones.
func TopHat(values []float32, at, width int) float32 {
	sign := float32(1)
	if values[at] < 0 {
		sign = -1
	}
	var level float32
	for first := max(0, at-width+1); first <= min(at, len(values)-width); first++ {
		least := sign * values[at]
		for _, v := range values[first : first+width] {
			least = min(least, sign*v)
		}
		level = max(level, least)
	}
	return values[at] - sign*level
}
