package stat

// Ramp rises evenly from 0 to 1 as the evidence goes from `none` to `full`. Unlike a threshold, it does not amplify
// small changes in the evidence. NaN counts as none.
func Ramp(evidence, none, full float64) float64 {
	if !(evidence > none) {
		return 0
	}
	return min(1, (evidence-none)/(full-none))
}
