package screen

import "hsiclean/internal/base/snapshot"

// The fill that was found travels with a measurement.
func init() { snapshot.Register(new(withholder)) }
