// Package stack reads what ImageJ, OME and tifffile say of a TIFF's pages, in its description.
package stack

import (
	"encoding/json"
	"html"
	"regexp"
	"strconv"
	"strings"
)

// Description is zero for any other text.
type Description struct {
	// Planes are the lengths over 1 of the axes that are not the image's, such as channels and times.
	Planes []int
	// Samples counts them all, where tifffile gives a shape in place of Planes.
	Samples float64
	// Shape has tifffile's lengths over 1.
	Shape []int
	// PagesAreRows says that the bands are the fastest axis.
	PagesAreRows bool
	// Channels name OME's, by their wavelength if they have one.
	Channels []string
}

var (
	imageJAxis = regexp.MustCompile(`(?m)^(channels|slices|frames)=(\d+)`)
	imageJAll  = regexp.MustCompile(`(?m)^(images)=(\d+)`)
	omeImage   = regexp.MustCompile(`<(?:\w+:)?Pixels\s[^>]*>`)
	omeAxis    = regexp.MustCompile(`\bSize([CZT])="(\d+)"`)
	omeChannel = regexp.MustCompile(`<(?:\w+:)?Channel\s[^>]*>`)
)

// Parse never fails, because the description is free text.
func Parse(text string) (d Description) {
	switch images := omeImage.FindAllString(text, -1); {
	case strings.HasPrefix(text, "ImageJ="):
		if d.Planes = lengths(imageJAxis, text); d.Planes == nil {
			d.Planes = lengths(imageJAll, text)
		}
	case images != nil:
		d.Planes = lengths(omeAxis, images[0])
		if len(images) > 1 && d.Planes != nil { // otherwise each image is one band
			d.Planes = append(d.Planes, len(images))
		}
		for _, channel := range omeChannel.FindAllString(text, -1) {
			d.Channels = append(d.Channels, channelName(channel))
		}
	default:
		d.readShape(text)
	}
	return d
}

func lengths(axis *regexp.Regexp, text string) (long []int) {
	for _, found := range axis.FindAllStringSubmatch(text, -1) {
		if length, err := strconv.Atoi(found[2]); err == nil && length > 1 {
			long = append(long, length)
		}
	}
	return long
}

var omeAttribute = regexp.MustCompile(`\b(Name|EmissionWavelength|EmissionWavelengthUnit)="([^"]*)"`)

func channelName(element string) string {
	values := map[string]string{"EmissionWavelengthUnit": "nm"}
	for _, found := range omeAttribute.FindAllStringSubmatch(element, -1) {
		values[found[1]] = html.UnescapeString(found[2])
	}
	if values["EmissionWavelength"] == "" {
		return values["Name"]
	}
	return values["EmissionWavelength"] + " " + values["EmissionWavelengthUnit"]
}

func (d *Description) readShape(text string) {
	var stated struct {
		Shape []int
		Axes  string
	}
	if json.Unmarshal([]byte(text), &stated) != nil || stated.Shape == nil {
		return
	}
	d.Samples = 1
	for _, length := range stated.Shape {
		d.Samples *= float64(length)
		if length > 1 {
			d.Shape = append(d.Shape, length)
		}
	}
	d.PagesAreRows = len(stated.Axes) > 2 && strings.HasPrefix(stated.Axes, "YX")
}

// HoldsCubes reports a fourth axis.
func (d Description) HoldsCubes() bool { return len(d.Planes) > 1 || len(d.Shape) > 3 }

// Images is how many of the given number of pixels it speaks of. It is 1 or less if it does not say.
func (d Description) Images(pixels int) float64 {
	count := max(1, d.Samples/float64(pixels))
	for _, length := range d.Planes {
		count *= float64(length)
	}
	return count
}
