// Package method fits each way to denoise to the scene pipeline: one file a method, and one table of them.
package method

import (
	"cmp"
	"strings"

	"hsiclean/adaptive"
	"hsiclean/internal/base/fault"
	"hsiclean/internal/scene"
	"hsiclean/srlrtr"
)

// Options name a method, and hold the settings of all of them.
type Options struct {
	// Name is the first of the table if empty.
	Name     string
	Adaptive adaptive.Options
	SRLRTR   *srlrtr.Options
	Unscaled bool
}

// Method is a way to denoise, with its settings.
type Method interface {
	scene.Method
	// Validate reports the first setting that is out of range.
	Validate() error
	// name is the value of --method.
	name() string
	// customised reports that one of its settings was given.
	customised() bool
	// flags are the settings that decide its result.
	flags() Flags
}

// table lists every method, the default first.
func (o Options) table() []Method {
	return []Method{
		newAdaptive(o),
		newSRLRTR(o),
		none{},
	}
}

// ChosenName is Name, or the default's.
func (o Options) ChosenName() string { return cmp.Or(o.Name, o.table()[0].name()) }

// Choose returns the named method. It refuses the settings of any other.
func (o Options) Choose() (Method, error) {
	var chosen Method
	var names []string
	var unused Method
	for _, m := range o.table() {
		names = append(names, m.name())
		if m.name() == o.ChosenName() {
			chosen = m
		} else if m.customised() {
			unused = m
		}
	}
	if chosen == nil {
		last := len(names) - 1
		return nil, fault.Usage("there is no method %q; use %s or %s", o.Name, strings.Join(names[:last], ", "), names[last])
	}
	if unused != nil {
		return nil, o.UnusedSetting("a setting of " + unused.name())
	}
	return chosen, nil
}

// CheckLayers refuses flags or an uncertainty that the chosen method cannot give.
func (o Options) CheckLayers(uncertainty, flags bool) error {
	switch {
	case o.Copies() && (uncertainty || flags):
		return o.UnusedSetting("an uncertainty or flags")
	case uncertainty && !o.EstimatesUncertainty():
		return fault.Usage("the method %s has no model of its errors, so it cannot give an uncertainty; leave that out, or use the method adaptive", o.ChosenName())
	}
	return nil
}

// EstimatesUncertainty reports that the chosen method can.
func (o Options) EstimatesUncertainty() bool { return o.ChosenName() == adaptiveMethod{}.name() }

// UnusedSetting is the error for a setting that the chosen method would ignore.
func (o Options) UnusedSetting(setting string) error {
	return fault.Usage("the method %s does not use %s; leave it out", o.ChosenName(), setting)
}

// Flags returns --method, and the settings that decide that method's result.
func (o Options) Flags() Flags {
	var flags Flags
	flags.Add("method", o.ChosenName())
	for _, m := range o.table() {
		if m.name() == o.ChosenName() {
			flags = append(flags, m.flags()...)
		}
	}
	return flags
}
