package scene

import "slices"

// Fault is a term of a method's model of the sensor. The method names its kinds, and gives their units.
type Fault struct {
	Kind     string
	Strength float64
	// Angle is in degrees from the columns, or nil for a fault that has no direction.
	Angle *float64
	Wavy  bool
}

func (f Fault) isLike(other Fault) bool {
	if f.Angle == nil || other.Angle == nil {
		return f.Kind == other.Kind
	}
	return f.Kind == other.Kind && *f.Angle == *other.Angle
}

// AddFaults adds a share of each fault to the like one in the sum. It makes a mean over tiles or over bands.
func AddFaults(sum, more []Fault, share float64) []Fault {
	for _, fault := range more {
		fault.Strength *= share
		if i := slices.IndexFunc(sum, fault.isLike); i >= 0 {
			sum[i].Strength += fault.Strength
		} else {
			sum = append(sum, fault)
		}
	}
	return sum
}
