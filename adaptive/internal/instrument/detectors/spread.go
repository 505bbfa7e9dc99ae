package detectors

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

const (
	// mostShared bounds the spectra that the stripes of several bands have in common.
	mostShared = 40
	// Neighbouring steps share a line, so it takes this many to tell as much as an independent one.
	redundancy = 1.5
	// edgeMargin is how far a shared spectrum must pass the largest that chance gives (Marchenko and Pastur).
	edgeMargin = 1.2
	// By chance a spectrum takes up some of the scene's strongest components, which would paint stripes into them.
	// There its loadings are shrunk by a non-negative garrote with this squared threshold.
	sceneComponents, leastLoading = 8, 3
	// A spectrum is stripes if the usual line, and the usual frequency, hold at least this share of its variance.
	evenShare = 1.0 / 3
	// Where stripes are sure they may be far less even, though not as little as crop rows are.
	sureEvenShare = 0.02
)

// spread is the covariance of the stripes' steps, in components whose error has unit variance:
// fromBands·diag(own)·fromBandsᵀ + sharedᵀ·shared. It is a factor analysis of the steps.
type spread struct {
	fromBands *mat.Dense
	own       []float64
	shared    *mat.Dense // one spectrum a row, or nil
	// scene has the spectra that stand out but are not stripes, in the same form. The bands' own stripes must not answer for them.
	scene *mat.Dense
	// isSure means that the lines are known to have stripes, if uneven ones.
	isSure bool
}

// measureSpread takes steps as components by lines. It returns nil if they are no larger than their errors.
func measureSpread(steps, fromBands *mat.Dense, isSure bool) *mat.Dense {
	bands, _ := steps.Dims()
	s := spread{fromBands: fromBands, own: make([]float64, bands), isSure: isSure}
	s.improveOwn(steps)
	// At first the bands' own stripes stand in for the shared ones too. The weakest spectra show how much is their own.
	bulk := s.findShared(steps)
	if excess := 1 - stat.Ramp(bulk, 0.6, 0.8); excess > 0 && s.hasOwn() {
		floats.Scale(1-excess*(1-bulk), s.own)
		s.findShared(steps)
	}
	if s.shared != nil || s.scene != nil {
		s.improveOwn(steps)
	}
	if s.shared == nil && !s.hasOwn() {
		return nil
	}
	return s.covariance(true)
}

func (s *spread) hasOwn() bool { return slices.Max(s.own) > 0 }

func (s *spread) covariance(withShared bool) *mat.Dense {
	scaled := linalg.ScaleRows(s.fromBands.T(), func(band int) float64 { return s.own[band] })
	sum := linalg.Product(s.fromBands, scaled)
	if withShared && s.shared != nil {
		sum.Add(sum, linalg.Product(s.shared.T(), s.shared))
	}
	return sum
}

func (s *spread) whitener(withShared bool) *mat.Dense {
	total := s.covariance(withShared)
	total.Add(total, linalg.Identity(len(s.own)))
	if withShared && s.scene != nil {
		total.Add(total, linalg.Product(s.scene.T(), s.scene))
	}
	return linalg.Whitener(total)
}

// improveOwn is a step of Fisher scoring for each band's own variance, which it keeps only where it is significant.
func (s *spread) improveOwn(steps *mat.Dense) {
	bands, count := steps.Dims()
	whitener := s.whitener(true)
	white := linalg.Product(whitener, s.fromBands)
	information := linalg.Product(white.T(), white)
	scores := linalg.Product(white.T(), whitener, steps)
	// evidence is each band's own variance, as a share of the variance that its score has without it.
	evidence := make([]float64, bands)
	for b := range bands {
		row := information.RawRowView(b)
		excess := stat.RobustVariance(scores.RawRowView(b)) - row[b]
		s.own[b] = max(0, s.own[b]+excess/floats.Dot(row, row))
		evidence[b] = s.own[b] * row[b] / max(1-s.own[b]*row[b], 0.01)
	}
	chance := math.Sqrt(2 * redundancy / float64(count))
	for b, near := range stat.RunningMedian(evidence, 4) {
		s.own[b] *= stat.Ramp(max(evidence[b]/(0.3+5*chance), near/(0.3+2*chance)), 0.75, 1.5)
	}
}

// findShared finds the spectra that rise above the errors and the bands' own stripes. It returns the
// variance of all other directions, which is 1 if those are rightly known.
func (s *spread) findShared(steps *mat.Dense) (bulk float64) {
	bands, count := steps.Dims()
	whitener := s.whitener(false)
	white := linalg.Product(whitener, steps)
	white.Scale(1/math.Sqrt(float64(count)), white)
	powers, profiles := principalProfiles(white, min(mostShared, bands/2, count/2))
	rest := math.Pow(mat.Norm(white, 2), 2)
	rank, bulk := 0, rest/float64(bands)
	edge := func(k int) float64 {
		return edgeMargin * math.Pow(1+math.Sqrt(redundancy*float64(bands-k)/float64(count)), 2)
	}
	for k, power := range powers {
		rest -= power
		if level := rest / float64(bands-k-1) / (1 - float64(k+1)/float64(count)); power > edge(k)*level {
			rank, bulk = k+1, level
		}
	}
	leastEven := evenShare
	if s.isSure {
		leastEven = sureEvenShare
	}
	var shared, scene []float64
	for k, power := range powers[:rank] {
		even := evenness(profiles.RawRowView(k))
		evenEnough := stat.Ramp(even, leastEven*0.5, leastEven*1.5)
		variance := power * (evenEnough + (1-evenEnough)*even)
		trust := stat.Ramp(variance/(edge(k)*max(bulk, 1)), 1, 2.5)
		if asScene := (1 - trust) * (1 - evenEnough); asScene > 0 {
			for b := range bands {
				scene = append(scene, floats.Dot(steps.RawRowView(b), profiles.RawRowView(k))*math.Sqrt(asScene/float64(count)))
			}
		}
		if trust == 0 {
			continue
		}
		// The spectrum is the steps' regression on the profile, less what chance added to it.
		excess := trust * max(0, variance-max(bulk, 1)*(1+float64(bands)/float64(count)))
		for b := range bands {
			loading := floats.Dot(steps.RawRowView(b), profiles.RawRowView(k))
			if b < sceneComponents {
				loading *= max(0, 1-leastLoading/(loading*loading))
			}
			shared = append(shared, loading*math.Sqrt(excess/power/float64(count)))
		}
	}
	s.shared = asRows(shared, bands)
	s.scene = asRows(scene, bands)
	return bulk
}

// asRows is nil if there are no values.
func asRows(values []float64, columns int) *mat.Dense {
	if values == nil {
		return nil
	}
	return mat.NewDense(len(values)/columns, columns, values)
}

// principalProfiles returns the largest squared singular values of m, and their right vectors as rows.
func principalProfiles(m *mat.Dense, count int) (powers []float64, profiles *mat.Dense) {
	if rows, cols := m.Dims(); cols <= rows {
		return linalg.Principal(linalg.Product(m.T(), m), count)
	}
	powers, spectra := linalg.Principal(linalg.Product(m, m.T()), count)
	return powers, linalg.ScaleRows(linalg.Product(spectra, m), func(k int) float64 { return 1 / math.Sqrt(max(powers[k], tiny)) })
}
