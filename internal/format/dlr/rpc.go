package dlr

import (
	"encoding/xml"
	"strconv"
	"strings"
)

// RPC holds the rational polynomial coefficients of one band, each in an element such as ROW_OFF or COL_NUM_07.
type RPC struct {
	Elements []struct {
		XMLName xml.Name
		Value   string `xml:",chardata"`
	} `xml:",any"`
}

const polynomialTerms = 20

var (
	scalarNames = map[string]string{
		"ROW_OFF": "LINE_OFF", "COL_OFF": "SAMP_OFF", "LAT_OFF": "LAT_OFF", "LONG_OFF": "LONG_OFF", "HEIGHT_OFF": "HEIGHT_OFF",
		"ROW_SCALE": "LINE_SCALE", "COL_SCALE": "SAMP_SCALE", "LAT_SCALE": "LAT_SCALE", "LONG_SCALE": "LONG_SCALE", "HEIGHT_SCALE": "HEIGHT_SCALE",
	}
	polynomialNames = map[string]string{"ROW_NUM": "LINE_NUM_COEFF", "ROW_DEN": "LINE_DEN_COEFF", "COL_NUM": "SAMP_NUM_COEFF", "COL_DEN": "SAMP_DEN_COEFF"}
)

// Tags gives them GDAL's names. It returns nil unless all are there.
func (r RPC) Tags() map[string]string {
	tags := map[string]string{}
	complete := true
	take := func(own, name string, count int) {
		numbers := r.numbers(own)
		tags[name] = strings.Join(numbers, " ")
		complete = complete && len(numbers) == count
	}
	for own, name := range scalarNames {
		take(own, name, 1)
	}
	for own, name := range polynomialNames {
		take(own, name, polynomialTerms)
	}
	if !complete {
		return nil
	}
	return tags
}

func (r RPC) numbers(prefix string) (numbers []string) {
	for _, element := range r.Elements {
		value := strings.TrimSpace(element.Value)
		_, err := strconv.ParseFloat(value, 64)
		if err == nil && strings.HasPrefix(strings.ToUpper(element.XMLName.Local), prefix) {
			numbers = append(numbers, value)
		}
	}
	return numbers
}
