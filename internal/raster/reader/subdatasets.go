package reader

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"hsiclean/internal/base/text"
	"hsiclean/internal/format/gdal"
)

// subdataset is one array of a container, such as netCDF or HDF.
type subdataset struct {
	name  string // for GDAL to open
	about string // such as "[5x7x9] radiance (16-bit integer)"
}

func subdatasetsOf(d *gdal.Dataset) (all []subdataset) {
	tags := d.Tags("SUBDATASETS")
	for number := 1; ; number++ {
		prefix := fmt.Sprintf("SUBDATASET_%d_", number)
		s := subdataset{name: tags[prefix+"NAME"], about: tags[prefix+"DESC"]}
		if s.name == "" {
			return all
		}
		all = append(all, s)
	}
}

func (s subdataset) variable() string {
	afterFile := s.name[strings.LastIndexByte(s.name, ':')+1:]
	return strings.Trim(afterFile, `/"`)
}

func (s subdataset) isCalled(wanted string) bool {
	return s.variable() == wanted || strings.HasSuffix(s.variable(), "/"+wanted) || strings.Contains(s.about, "] "+wanted+" (")
}

var threeDimensions = regexp.MustCompile(`^\[\d+x\d+x\d+`)

func openSubdataset(container string, all []subdataset, o Options) (*Raster, error) {
	chosen, err := chooseSubdataset(all, strings.Trim(o.Variable, "/"))
	if err != nil {
		return nil, err
	}
	r, err := openGDAL(chosen.name, Options{DriverOptions: o.DriverOptions})
	if err != nil {
		return nil, err
	}
	if o.Variable == "" {
		others := keep(all, func(s subdataset) bool { return s != chosen })
		r.Notes = append(r.Notes, unreadNote(labelsOf(others), chooseVariable)...)
	}
	r.takes.variable = true
	r.Files = append(r.Files, container)
	return r, nil
}

// subdatasetsShown is how many choices an error lists.
const subdatasetsShown = 30

// chooseSubdataset returns the one that is wanted, or else the only cube.
func chooseSubdataset(all []subdataset, wanted string) (subdataset, error) {
	if len(all) == 0 {
		return subdataset{}, errors.New("it holds no bands; give a raster")
	}
	var matches []subdataset
	for _, s := range all {
		suits := len(all) == 1 || threeDimensions.MatchString(s.about)
		if wanted != "" {
			suits = s.isCalled(wanted)
		}
		if suits {
			matches = append(matches, s)
		}
	}
	if len(matches) == 1 {
		return matches[0], nil
	}
	choices := labelsOf(all[:min(len(all), subdatasetsShown)])
	return subdataset{}, fmt.Errorf("choose one of its subdatasets with --variable: %s", strings.Join(choices, ", "))
}

func labelsOf(all []subdataset) (labels []string) {
	for _, s := range all {
		size, _, _ := strings.Cut(s.about, " ")
		labels = append(labels, text.Excerpt(s.variable()+" "+size))
	}
	return labels
}
