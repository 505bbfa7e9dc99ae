package method

import (
	"fmt"
	"strings"

	"hsiclean/srlrtr"
)

// LossAdvice says how the chosen method would keep more signal in so many bands.
func (o Options) LossAdvice(bands int) string {
	paper := newSRLRTR(o)
	switch {
	case o.ChosenName() == paper.name():
		return paperAdvice(paper.options(), o.Unscaled, bands)
	case o.Adaptive.Rank != 0:
		return fmt.Sprintf("give a --rank above %d, or leave it to be estimated", o.Adaptive.Rank)
	case o.Adaptive.RepairOnly:
		return "leave out with --bands any that are not part of the spectrum"
	}
	return "give a lower --strength, and leave out with --bands any that are not part of the spectrum"
}

// paperAdvice names only the settings that can still be moved.
func paperAdvice(settings srlrtr.Options, unscaled bool, bands int) string {
	var remedies []string
	if unscaled {
		remedies = append(remedies, "leave out --normalize none")
	}
	if settings.Rank < bands {
		remedies = append(remedies, fmt.Sprintf("give a --rank above %d", settings.Rank))
	}
	if settings.LambdaTV > 0 {
		remedies = append(remedies, "give a lower --lambda-tv")
	}
	return strings.Join(append(remedies, "use --method adaptive"), ", or ")
}
