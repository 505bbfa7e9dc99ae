package metadata

import "maps"

// bandField is a property of Band that ENVI keeps as a list, and GeoTIFF perhaps as a band tag.
type bandField struct {
	key string
	// get returns "" for a band that lacks the property; in a list, `absent` stands in.
	get    func(b *Band) string
	set    func(b *Band, item string) bool
	absent string
}

const bandNamesKey = "band names"

var (
	spectralFields = []bandField{wavelengthField, widthField, goodField}

	wavelengthField = numberField("wavelength", "0", func(b *Band) *float64 { return b.Wavelength }, func(b *Band, v float64) { b.Wavelength = &v })
	widthField      = numberField("fwhm", "0", func(b *Band) *float64 { return b.FWHM }, func(b *Band, v float64) { b.FWHM = &v })
	goodField       = numberField("bbl", "1", goodAsNumber, func(b *Band, v float64) { b.Good = new(v != 0) })
)

var bandFields = append([]bandField{
	textField(bandNamesKey, func(b *Band) *string { return &b.Name }),
	textField("band data units", func(b *Band) *string { return &b.ValueUnit }),
	numberField("data gain values", "1", func(b *Band) *float64 { return unless(b.Scale, 1) }, func(b *Band, v float64) { b.Scale = v }),
	numberField("data offset values", "0", func(b *Band) *float64 { return unless(b.Offset, 0) }, func(b *Band, v float64) { b.Offset = v }),
}, spectralFields...)

func goodAsNumber(b *Band) *float64 {
	switch {
	case b.Good == nil:
		return nil
	case *b.Good:
		return new(1.0)
	}
	return new(0.0)
}

func unless(v, usual float64) *float64 {
	if v == usual {
		return nil
	}
	return &v
}

func numberField(key, absent string, get func(b *Band) *float64, set func(b *Band, v float64)) bandField {
	return bandField{
		key:    key,
		absent: absent,
		get: func(b *Band) string {
			v := get(b)
			if v == nil {
				return ""
			}
			return formatNumber(*v)
		},
		set: func(b *Band, item string) bool {
			v := parseFinite(item)
			if v == nil {
				return false
			}
			set(b, *v)
			return true
		},
	}
}

func textField(key string, field func(b *Band) *string) bandField {
	return bandField{
		key: key,
		get: func(b *Band) string { return *field(b) },
		set: func(b *Band, item string) bool {
			*field(b) = item
			return true
		},
	}
}

// bandTagPrefix marks a header list that holds one GDAL band tag.
const bandTagPrefix = "band tag "

func tagField(name string) bandField {
	return bandField{
		key: bandTagPrefix + name,
		get: func(b *Band) string { return b.tags[name] },
		set: func(b *Band, item string) bool {
			if item != "" {
				tags := map[string]string{name: item}
				maps.Copy(tags, b.tags)
				b.tags = tags
			}
			return true
		},
	}
}
