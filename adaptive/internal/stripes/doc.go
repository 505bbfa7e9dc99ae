// Package stripes finds and removes the additive offsets of a pushbroom sensor's detectors (destriping).
//
//	observed = scene + offset[band, line(row, column)] + noise
//
// The lines are parallel, and their Direction is the peak of a Radon transform of the misfit. A line whose
// mean misfit m over n samples stands out is taken whole. Any other gets its Wiener estimate,
// m s / (s + 1/n), where the scatter s is the variance of all detectors' offsets in units of the noise's.
//
// FindDirection and FindDeadLines come after the opening of the fit, which then updates the Offsets in each
// pass. DropLeaked and DropShared remove the stripes that look like spectra, and so reach the maps.
package stripes
