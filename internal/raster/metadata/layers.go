package metadata

import (
	"cmp"
	"strconv"
	"strings"

	"hsiclean/internal/format/envi"
)

// layerKey says what a raster holds, if not the scene itself.
const layerKey = "hsiclean layer"

// The keys that CF has for flags.
const (
	FlagMasks    = "flag_masks"
	FlagMeanings = "flag_meanings"
)

// displayKeys tell a viewer what range the values have.
var displayKeys = []string{"ceiling", "z plot range", "default stretch"}

func (m *Metadata) dropKeys(keys ...string) {
	for _, key := range keys {
		delete(m.Keys, m.spelled(key))
	}
}

// Layer describes the samples of an uncertainty or of flags, and is otherwise empty.
func (m *Metadata) Layer() string { return LayerOf(m.Keys) }

// LayerOf is Layer, for keys in either spelling.
func LayerOf(keys map[string]string) string { return cmp.Or(keys[layerKey], keys[asTag(layerKey)]) }

// DescribeDeviations is for standard deviations of the values, which keep their scales and units.
func (m *Metadata) DescribeDeviations() {
	m.dropKeys(displayKeys...)
	m.dropKeys("data reflectance offset values")
	m.Keys[m.spelled(layerKey)] = "uncertainty (one standard deviation)"
}

// DescribeFlags is for bytes whose bits have these meanings, lowest first.
func (m *Metadata) DescribeFlags(meanings string) {
	for i := range m.Bands {
		m.Bands[i].Scale, m.Bands[i].ValueUnit = 1, ""
	}
	m.dropKeys(displayKeys...)
	m.dropKeys(reflectanceKeys...)
	var masks []string
	for bit := range strings.Fields(meanings) {
		masks = append(masks, strconv.Itoa(1<<bit))
	}
	m.Keys[m.spelled(layerKey)] = "flags"
	m.Keys[FlagMasks] = envi.List(masks)
	m.Keys[FlagMeanings] = meanings
}
