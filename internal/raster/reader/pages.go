package reader

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strconv"

	"hsiclean/internal/base/fault"
	"hsiclean/internal/format/stack"
)

// A TIFF may hold several pages, which GDAL shows as subdatasets such as "Page 2 (37P x 30L x 1B)".

var pageAbout = regexp.MustCompile(`^Page (\d+) \((\d+)P x (\d+)L x (\d+)B\)`)

type page struct {
	name, number, size string
	bands              int
}

func (p page) String() string { return fmt.Sprintf("page %s (%s)", p.number, p.size) }

// pagesAmong is nil for other subdatasets.
func pagesAmong(all []subdataset) (pages []page) {
	for _, s := range all {
		found := pageAbout.FindStringSubmatch(s.about)
		if found == nil {
			return nil
		}
		bands, _ := strconv.Atoi(found[4])
		pages = append(pages, page{name: s.name, number: found[1], size: found[2] + "x" + found[3] + "x" + found[4], bands: bands})
	}
	return pages
}

// openPages takes the page that is asked for, or else the most pages of one band and one size, or else the first.
func openPages(container string, pages []page, stated stack.Description, o Options) (r *Raster, err error) {
	chosen := mostAlike(pages)
	if o.Variable != "" {
		chosen = keep(pages, func(p page) bool { return p.number == o.Variable })
	}
	open := func(index int) (*Raster, error) {
		return openGDAL(chosen[index].name, Options{DriverOptions: o.DriverOptions})
	}
	axes := o.Axes
	if stated.PagesAreRows {
		axes = cmp.Or(axes, bandsLast)
	}
	switch {
	case len(chosen) > 1 && stated.HoldsCubes():
		return nil, errors.New("its pages are several cubes, by its description; save one cube of it")
	case len(chosen) == 0:
		return nil, fault.Usage("--variable is %q; give the number of one of its %d pages", o.Variable, len(pages))
	case len(chosen) == 1:
		r, err = open(0)
	default:
		r, err = stackImages("GTiff", pageLabels(chosen), open, axes)
	}
	if err != nil {
		return nil, err
	}
	r.takes = takenOptions{variable: true, driverOptions: true, axes: len(chosen) > 1}
	r.Files = append(r.Files, container)
	if len(stated.Channels) == len(r.Bands) {
		for i, name := range stated.Channels {
			r.Bands[i].Name = name
		}
	}
	if len(chosen) > 1 && axes == "" {
		r.Notes = append(r.Notes, fmt.Sprintf("took %d pages for the bands; if they are rows, give --axes row,column,band", len(chosen)))
	}
	if o.Variable == "" {
		others := keep(pages, func(p page) bool { return p.size != chosen[0].size || len(chosen) == 1 && p != chosen[0] })
		r.Notes = append(r.Notes, unreadNote(pageLabels(others), "--variable takes the number of a page")...)
	}
	return r, nil
}

func pageLabels(pages []page) (labels []string) {
	for _, p := range pages {
		labels = append(labels, p.String())
	}
	return labels
}

// mostAlike prefers a first page that has more bands than any stack would.
func mostAlike(pages []page) []page {
	bySize := map[string][]page{}
	best := pages[:1]
	for _, p := range pages {
		if p.bands != 1 {
			continue
		}
		bySize[p.size] = append(bySize[p.size], p)
		if len(bySize[p.size]) > max(len(best), best[0].bands) {
			best = bySize[p.size]
		}
	}
	return best
}

// hiddenPagesNote is for the stacks that list only their first page, as ImageJ's over 4 GB do.
func hiddenPagesNote(stated stack.Description, r *Raster) []string {
	images := stated.Images(r.Rows * r.Columns)
	if images <= 1 || len(r.Bands) > 1 {
		return nil
	}
	return unreadNote([]string{fmt.Sprintf("its description counts %g images, and it lists one", images)}, "save it with a page for each, as BigTIFF if need be")
}
