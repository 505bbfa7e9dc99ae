package method

import "fmt"

// LossAdvice says how the chosen method would keep more signal.
func (o Options) LossAdvice() string {
	paper := newSRLRTR(o)
	switch {
	case o.ChosenName() == paper.name():
		return fmt.Sprintf("give a --rank above %d or a lower --lambda-tv, or use --method adaptive", paper.options().Rank)
	case o.Adaptive.Rank != 0:
		return fmt.Sprintf("give a --rank above %d, or leave it to be estimated", o.Adaptive.Rank)
	case o.Adaptive.RepairOnly:
		return "leave out with --bands any that are not part of the spectrum"
	}
	return "give a lower --strength, and leave out with --bands any that are not part of the spectrum"
}
