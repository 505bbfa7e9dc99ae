package hyperion

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"hsiclean/internal/base/text"
)

// MaxMTLBytes bounds a metadata file; real ones are 18 kB.
const MaxMTLBytes = 1 << 20

// Product is what an L1T or L1Gst metadata file says.
type Product struct {
	BandFiles [Bands]string // plain names, beside the metadata file
	Scaling   Scaling
	// Keys holds the acquisition time and geometry, under ENVI's names.
	Keys map[string]string
}

var (
	mtlName  = regexp.MustCompile(`(?i)^(.*)_MTL(_L1(T|GST|GS))?\.TXT$`)
	bandName = regexp.MustCompile(`(?i)^(.*)_B\d{3}(_L1(T|GST|GS))?\.TIF$`)
)

// ProductOfMTL returns the product's ID if name is that of a metadata file.
func ProductOfMTL(name string) (id string, ok bool) { return firstGroup(mtlName, name) }

// ProductOfBand returns the product's ID if name is that of a band file.
func ProductOfBand(name string) (id string, ok bool) { return firstGroup(bandName, name) }

func firstGroup(pattern *regexp.Regexp, name string) (string, bool) {
	if match := pattern.FindStringSubmatch(name); match != nil {
		return match[1], true
	}
	return "", false
}

// ParseMTL reads a metadata file.
func ParseMTL(data []byte) (*Product, error) {
	values := map[string]string{}
	for line := range strings.SplitSeq(text.Decode(data), "\n") {
		if key, value, found := strings.Cut(line, "="); found {
			values[strings.ToUpper(strings.TrimSpace(key))] = strings.Trim(value, " \t\"")
		}
	}
	if !strings.EqualFold(values["SENSOR_ID"], "HYPERION") {
		return nil, errors.New("its SENSOR_ID is not HYPERION; stack the bands of other products with gdalbuildvrt -separate")
	}
	p := &Product{Scaling: StandardScaling, Keys: map[string]string{"sensor type": "Hyperion"}}
	for i := range p.BandFiles {
		key := fmt.Sprintf("BAND%d_FILE_NAME", i+1)
		if p.BandFiles[i] = values[key]; p.BandFiles[i] == "" || strings.ContainsAny(p.BandFiles[i], `/\`) {
			return nil, fmt.Errorf("its %s is missing or not a plain file name; download the product again", key)
		}
	}
	for key, factor := range map[string]*float64{"SCALING_FACTOR_VNIR": &p.Scaling.VNIR, "SCALING_FACTOR_SWIR": &p.Scaling.SWIR} {
		if value, given := values[key]; given {
			number, err := strconv.ParseFloat(value, 64)
			if err != nil || math.IsNaN(number) || number < 1e-9 || number > 1e9 {
				return nil, fmt.Errorf("its %s is %q; it must be a positive number", key, text.Excerpt(value))
			}
			*factor = number
		}
	}
	if start, err := time.Parse("2006 002 15:04:05", values["START_TIME"]); err == nil {
		p.Keys["acquisition time"] = start.Format(time.RFC3339)
	} else if date := values["ACQUISITION_DATE"]; date != "" {
		p.Keys["acquisition time"] = date
	}
	for _, key := range []string{"SUN_AZIMUTH", "SUN_ELEVATION", "SENSOR_LOOK_ANGLE", "PRODUCT_TYPE"} {
		if values[key] != "" {
			p.Keys[strings.ToLower(strings.ReplaceAll(key, "_", " "))] = values[key]
		}
	}
	return p, nil
}
