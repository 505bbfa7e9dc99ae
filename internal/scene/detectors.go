package scene

import (
	"cmp"
	"context"
	"slices"

	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/numeric/stat"
)

// Run denoises the used bands of s, of which there must be some, and writes each of their pixels once.
// Progress receives the share of the work that is done, one call at a time.
func Run(ctx context.Context, s Scene, out Writer, method Method, plan Plan, progress func(done float64)) (Findings, error) {
	var all Findings
	var done []int
	for _, bands := range s.registeredGroups() {
		part := s
		part.Used = bands
		advance := func(share float64) {
			progress((float64(len(done)) + share*float64(len(bands))) / float64(len(s.Used)))
		}
		part, notes, err := part.withDefectsFilled(ctx, plan.Threads)
		if err != nil {
			return Findings{}, err
		}
		found, err := runTogether(ctx, part, out, method, plan, advance)
		if err != nil {
			return Findings{}, err
		}
		found.Notes = append(found.Notes, notes...)
		all = all.joined(done, found, bands)
		done = append(done, bands...)
	}
	return all, nil
}

// registeredGroups splits the used bands by detector. A model of them all would smear one image into the other.
func (s Scene) registeredGroups() (groups [][]int) {
	if s.Detectors == nil {
		return [][]int{s.Used}
	}
	for _, band := range s.Used {
		own := slices.IndexFunc(groups, func(group []int) bool { return s.Detectors[group[0]] == s.Detectors[band] })
		if own < 0 {
			groups = append(groups, []int{band})
		} else {
			groups[own] = append(groups[own], band)
		}
	}
	return groups
}

// joined pools what was found in two groups of bands, of which the first may be empty.
func (f Findings) joined(bands []int, other Findings, otherBands []int) Findings {
	if len(bands) == 0 {
		return other
	}
	both := slices.Concat(bands, otherBands)
	f.Rank = max(f.Rank, other.Rank)
	f.Iterations = max(f.Iterations, other.Iterations)
	share := float64(len(bands)) / float64(len(both))
	f.Repaired = f.Repaired*share + other.Repaired*(1-share)
	f.Faults = addFaults(addFaults(nil, f.Faults, share), other.Faults, 1-share)
	f.StripeAngle = cmp.Or(f.StripeAngle, other.StripeAngle)
	f.Loss = cmp.Or(f.Loss, other.Loss)
	f.Notes = slices.Compact(slices.Concat(f.Notes, other.Notes))
	f.DeadLineCount += other.DeadLineCount
	f.DeadLines = slices.Concat(f.DeadLines, other.DeadLines)
	f.DeadLines = f.DeadLines[:min(len(f.DeadLines), mostDeadLines)]
	if other.Noise != nil {
		noise := slices.Clone(other.Noise)
		for band, sigma := range f.Noise {
			noise[band] += sigma // each is 0 outside its own bands
		}
		f.Noise = noise
		f.MedianNoise = stat.Median(bandlist.Pick(noise, both))
	}
	return f
}
