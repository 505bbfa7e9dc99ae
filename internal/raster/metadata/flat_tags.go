package metadata

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/format/envi"
)

// A netCDF file has no tags for its bands, and no place for control points. These become attributes of the file.

const (
	// AttributePrefix is how GDAL names those.
	AttributePrefix = "NC_GLOBAL#"
	// BandNumbers is the variable by which the lists follow the bands, when another program has sorted or picked them.
	BandNumbers  = "band_number"
	bandCountTag = "hsiclean_band_count"
	// placedSizeTag shows whether another program has since cut the image that the control points or RPCs place.
	placedSizeTag = "hsiclean_placed_size"
)

func (m *Metadata) isOurs() bool { return m.Keys[m.spelled(versionKey)] != "" }

// ShareScaling reports one scale, offset and unit for all bands.
func ShareScaling(bands []Band) bool {
	first := bands[0]
	return !slices.ContainsFunc(bands, func(b Band) bool {
		return b.Scale != first.Scale || b.Offset != first.Offset || b.ValueUnit != first.ValueUnit
	})
}

func placedSize(rows, columns int) string { return fmt.Sprintf("%d rows, %d columns", rows, columns) }

// FlatTags spell all but the spectra, the map and a scaling that the bands share.
func (m *Metadata) FlatTags(rows, columns int) map[string]string {
	tags := map[string]string{bandCountTag: strconv.Itoa(len(m.Bands))}
	own := m.datasetTags()
	for _, key := range slices.Sorted(maps.Keys(own)) {
		name := strings.TrimPrefix(key, AttributePrefix)
		_, isShadowed := own[name]
		if (name == key || !isShadowed) && !isReserved(asHeaderKey(name)) {
			tags[name] = own[key]
		}
	}
	for _, field := range fieldsOf(m.Bands) {
		items, given := listOf(field, m.Bands)
		isOwnList := field.key == bandNamesKey || strings.HasPrefix(field.key, bandTagPrefix)
		isSpectral := slices.ContainsFunc(spectralFields, func(f bandField) bool { return f.key == field.key })
		if given && !isSpectral && (isOwnList || !ShareScaling(m.Bands)) {
			tags[asTag(field.key)] = envi.List(items)
		}
	}
	placement := map[string]string{}
	if m.Swath == nil { // whose control points are made from its positions
		placement = pointsToKeys(m.Placement.Points, m.Placement.PointsCRS)
	}
	if rpc := rpcToItems(m.Placement.RPC); len(rpc) >= rpcLength {
		placement[rpcKey] = envi.List(rpc)
	}
	for key, value := range placement {
		tags[asTag(key)] = value
		tags[placedSizeTag] = placedSize(rows, columns)
	}
	if m.Placement.Epoch != 0 {
		tags[asTag(epochKey)] = formatNumber(m.Placement.Epoch)
	}
	return tags
}

// ReadFlatTags undoes FlatTags, if the keys are the attributes of such a file. FindStated then reads the lists.
func (m *Metadata) ReadFlatTags(rows, columns int, bandNumbers []float64) (notes []string) {
	if m.Keys[AttributePrefix+asTag(versionKey)] == "" {
		return nil
	}
	tags := map[string]string{}
	for key, value := range m.Keys {
		if name, isAttribute := strings.CutPrefix(key, AttributePrefix); isAttribute && name != "Conventions" {
			tags[name] = value
		}
	}
	followBands(tags, bandNumbers)
	m.Keys = tags
	m.fromHeader = false
	if epoch := parseFinite(tags[asTag(epochKey)]); epoch != nil {
		m.Placement.Epoch = *epoch
	}
	switch tags[placedSizeTag] {
	case placedSize(rows, columns):
		m.Placement.RPC = rpcFromList(tags[asTag(rpcKey)])
		m.readPointsTags()
	case "":
	default:
		notes = append(notes, "its control points or RPCs are ignored, because the image has been cut since they were written")
	}
	maps.DeleteFunc(tags, func(tag, _ string) bool {
		return tag == placedSizeTag || slices.Contains(placementKeys, asHeaderKey(tag))
	})
	return notes
}

func followBands(tags map[string]string, numbers []float64) {
	count, _ := strconv.Atoi(tags[bandCountTag])
	delete(tags, bandCountTag)
	var keep []int
	for _, number := range numbers {
		if !(number >= 1 && number <= float64(min(count, bandlist.MaxBands))) {
			return
		}
		keep = append(keep, int(number)-1)
	}
	if keep != nil {
		asWritten := Metadata{Bands: make([]Band, min(count, bandlist.MaxBands)), Keys: tags}
		asWritten.KeepBands(keep)
	}
}
