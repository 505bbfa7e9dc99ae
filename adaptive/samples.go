package adaptive

import (
	"hsiclean/adaptive/internal/check"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
)

// describesSamples reports that the caller wants flags or uncertainties. Otherwise no time goes into either.
func (s *Solver) describesSamples() bool { return s.Flags != nil || s.EstimateUncertainty }

// unchanged flags a cube that the method leaves as it is.
func (s *Solver) unchanged(r Result) Result {
	if s.Flags != nil {
		for i := range s.Flags.Data {
			s.Flags.Data[i] |= cube.Passed
		}
	}
	return r
}

func (r *Result) outcomes(shares []float32, ranges []kernel.Range) []check.Outcome {
	outcomes := make([]check.Outcome, len(shares))
	for band, share := range shares {
		outcomes[band] = check.Outcome{Share: share, Range: ranges[band]}
	}
	for band, noise := range r.Noise {
		outcomes[band].Noise = float32(noise)
	}
	for _, fallback := range r.BandFallbacks {
		outcome := &outcomes[fallback.Band]
		switch fallback.Reason {
		case FailedCheck:
			outcome.Whole = cube.Fallback
		case NoInformation:
			outcome.Whole = cube.Passed
		case TooFewSamples:
			outcome.Whole, outcome.Noise = cube.Passed, 0
		}
	}
	return outcomes
}

// describeSamples brings the flags and the uncertainty in line with the output that the check has written.
func describeSamples(team work.Team, output *cube.Cube, t tile, outcomes []check.Outcome) {
	check.Label(team, output, t.samples, t.flags, outcomes)
	if t.uncertainty != nil {
		check.AdjustDeviations(team, t.uncertainty, output, outcomes)
	}
}
