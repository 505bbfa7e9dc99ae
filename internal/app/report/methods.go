package report

import (
	"fmt"
	"slices"
	"strings"

	"hsiclean/internal/format/bandlist"
)

// methods is a paragraph for a paper. It states what would qualify the result, too.
func (r *Run) methods() string {
	sentences := []string{fmt.Sprintf("The cube (%d columns, %d rows, %d bands) was processed with hsiclean %s, with the settings %s.",
		r.Columns, r.Rows, len(r.Bands), r.Program, r.Settings)}
	if len(r.Used) == 0 {
		return sentences[0] + " No band was denoised."
	}
	sentences = append(sentences, r.methodSentence(), r.faultSentence(), r.repairSentence(), r.ratioSentence(), r.changeSentence(), r.untouchedSentence())
	if len(r.Lost) > 0 {
		sentences = append(sentences, "The program's check found scene structure in what was removed, so real signal may have been lost.")
	}
	return strings.Join(slices.DeleteFunc(sentences, func(s string) bool { return s == "" }), " ")
}

func (r *Run) methodSentence() string {
	switch {
	case r.Instruments == nil:
		return fmt.Sprintf("The method is SRLRTR (Long et al., \"Hyperspectral Image Denoising with Partially Orthogonal Matrix Vector Tensor Factorization\"), at rank %d.", r.Rank)
	case r.Noise == nil:
		return "The method could not estimate the noise, and left the scene as it was."
	case r.KeepsNoise:
		return "A model of the instrument was estimated from the scene and its faults were repaired; the random noise was left in."
	case r.Rank == 0:
		return "The noise was estimated from the scene, and filtered spatially."
	}
	return fmt.Sprintf("The method estimates a model of the instrument from the scene, and filters the random noise spatially in a spectral subspace, here of rank %d.", r.Rank)
}

func (r *Run) faultSentence() string {
	var found []string
	for _, fault := range r.Faults {
		found = append(found, fault.inProse())
	}
	if found == nil {
		return ""
	}
	sentence := "It accounted for " + inWords(found)
	if strings.Contains(sentence, "σ") {
		return sentence + ", where σ is the standard deviation of the random noise."
	}
	return sentence + "."
}

// Replaced says what estimates stand in for, with their shares, or is empty.
func (r *Run) Replaced() string {
	var replaced []string
	for kind, what := range []string{"impulses", "dead lines", "known defects"} {
		if share := r.Whole.Flags[flagNames[kind]]; share > 0 {
			replaced = append(replaced, fmt.Sprintf("%s (%s of samples)", what, number(share).Percent()))
		}
	}
	if replaced == nil {
		return ""
	}
	return inWords(replaced)
}

func (r *Run) repairSentence() string {
	if replaced := r.Replaced(); replaced != "" {
		return "Estimates replaced " + replaced + "."
	}
	return ""
}

func (r *Run) ratioSentence() string {
	before, after := r.Whole.SNRBefore, r.Whole.SNRAfter
	switch {
	case !before.Known():
		return ""
	case r.Noise == nil:
		return fmt.Sprintf("The input's median signal-to-noise ratio, judged by what was removed, was %v.", before)
	case !after.Known():
		return fmt.Sprintf("The input's median signal-to-noise ratio was estimated at %v.", before)
	}
	return fmt.Sprintf("The median signal-to-noise ratio of the bands was %v before and %v after; both are the method's own estimates, made without a reference.", before, after)
}

func (r *Run) changeSentence() string {
	var changes []string
	if r.Whole.MeanChange.Known() {
		changes = append(changes, "the median change in a band's mean was "+r.Whole.MeanChange.Percent())
	}
	if r.Whole.Angles != nil {
		changes = append(changes, "the mean spectral angle was "+number(r.Whole.Angles.Mean).Digits(2)+"°")
	}
	if changes == nil {
		return ""
	}
	return "Between input and output, " + inWords(changes) + "."
}

func (r *Run) untouchedSentence() string {
	var bands []int
	for _, band := range r.Bands {
		if band.Skipped != "" {
			bands = append(bands, band.Band)
		}
	}
	for _, fallback := range r.Fallbacks {
		bands = append(bands, fallback.Bands...)
	}
	slices.Sort(bands)
	bands = slices.Compact(bands)
	if len(bands) == 0 {
		return ""
	}
	subject := "Bands %s were left as they were"
	if len(bands) == 1 {
		subject = "Band %s was left as it was"
	}
	if len(r.Fallbacks) > 0 {
		subject += ", wholly or in part"
	}
	return fmt.Sprintf(subject+".", strings.ReplaceAll(bandlist.Format(bands), ",", ", "))
}

// inWords gives "a, b and c".
func inWords(items []string) string {
	last := len(items) - 1
	if last == 0 {
		return items[0]
	}
	return strings.Join(items[:last], ", ") + " and " + items[last]
}
