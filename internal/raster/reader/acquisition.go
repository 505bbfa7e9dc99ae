package reader

import (
	"regexp"
	"time"
)

// The keys are spelled as in an ENVI header.
const (
	sensorKey = "sensor type"
	timeKey   = "acquisition time"
)

// radianceUnit is that of Hyperion and of PRISMA's L1, once scaled.
const radianceUnit = "W/(m2 sr um)"

// stampInName matches a date and time as the missions put them in file names.
var stampInName = regexp.MustCompile(`((?:19|20)\d{6})[Tt_](\d{6})`)

// timeInName returns the first, which is that of the acquisition, or "".
func timeInName(name string) string {
	match := stampInName.FindStringSubmatch(name)
	if match == nil {
		return ""
	}
	date, clock := match[1], match[2]
	stamp, err := time.Parse("20060102150405", date+clock)
	if err != nil {
		return ""
	}
	return stamp.Format(time.RFC3339)
}
