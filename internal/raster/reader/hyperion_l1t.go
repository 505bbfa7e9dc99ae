package reader

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"hsiclean/internal/format/hyperion"
	"hsiclean/internal/format/spectral"
	"hsiclean/internal/raster/files"
	"hsiclean/internal/raster/metadata"
	"hsiclean/internal/raster/storage"
)

// hyperionL1TProduct is EO-1 Hyperion's L1T or L1Gst: an MTL metadata file, and a GeoTIFF for each band.
var hyperionL1TProduct = product{
	recognise: isMTL,
	open:      openHyperionL1T,
	list:      listHyperionL1T,
}

// missingShown is how many missing band files an error names.
const missingShown = 5

func isMTL(f candidate) bool {
	_, ok := hyperion.ProductOfMTL(f.name)
	return ok
}

// isHyperionID tells Hyperion from Landsat, which names its files alike.
func isHyperionID(id string) bool { return strings.HasPrefix(strings.ToUpper(id), "EO1H") }

func hyperionIDOf(name string) (string, bool) {
	id, ok := hyperion.ProductOfMTL(name)
	if ok {
		return id, true
	}
	id, ok = hyperion.ProductOfBand(name)
	return id, ok && isHyperionID(id)
}

func listHyperionL1T(_ string, names []string) (scenes []Scene, notScenes []string) {
	for id, parts := range groupBy(names, hyperionIDOf) {
		if len(parts) == 1 && !isHyperionID(id) {
			notScenes = append(notScenes, parts...)
			continue
		}
		scene := Scene{Name: parts[0], Parts: parts}
		for _, name := range parts {
			_, isMetadata := hyperion.ProductOfMTL(name)
			if isMetadata {
				scene.Name = name
			}
		}
		scene.Stem, _ = hyperionIDOf(scene.Name)
		scenes = append(scenes, scene)
	}
	return scenes, notScenes
}

func openHyperionL1T(f candidate, _ Options) (*Raster, error) {
	data, err := files.ReadSmall(f.path, hyperion.MaxMTLBytes)
	if err != nil {
		return nil, err
	}
	mtl, err := hyperion.ParseMTL(data)
	if err != nil {
		return nil, err
	}
	bandFiles, err := findBandFiles(f.folder, mtl.BandFiles[:])
	if err != nil {
		return nil, err
	}
	pixels, err := storage.OpenBandFiles(bandFiles)
	if err != nil {
		return nil, err
	}
	r := newRaster("Hyperion", pixels.Layout, pixels, slices.Concat(bandFiles, []string{f.path})...)
	r.Placement = pixels.Placement
	maps.Copy(r.Keys, mtl.Keys)
	r.SetFillRule()
	describeHyperion(&r.Metadata, mtl.Scaling)
	return r, nil
}

// findBandFiles returns the paths of the wanted names, as the folder spells them.
func findBandFiles(folder string, wanted []string) (paths []string, err error) {
	present := files.List(folder)
	var missing []string
	for _, want := range wanted {
		name, found := files.Find(present, want)
		if !found {
			missing = append(missing, want)
		}
		paths = append(paths, folder+name)
	}
	if len(missing) > 0 {
		shown := missing[:min(len(missing), missingShown)]
		return nil, fmt.Errorf("%d of its band files are missing: %s; unpack or download the product again", len(missing), strings.Join(shown, ", "))
	}
	return paths, nil
}

// describeHyperion fills in what a product of any level does not say of its bands.
func describeHyperion(m *metadata.Metadata, scaling hyperion.Scaling) {
	sensor := m.Keys[sensorKey]
	if sensor == "" || strings.EqualFold(sensor, "unknown") {
		m.Keys[sensorKey] = "Hyperion"
	}
	for i := range m.Bands {
		b := &m.Bands[i]
		number := i + 1
		if b.Wavelength == nil {
			b.Wavelength = new(hyperion.Wavelength(number))
			b.FWHM = new(hyperion.FWHM(number))
			b.Units = spectral.Nanometres
		}
		if b.Good == nil {
			b.Good = new(hyperion.Calibrated(number))
		}
		if b.Scale == 1 {
			b.Scale = scaling.Scale(number)
			b.ValueUnit = radianceUnit
		}
		if b.Name == "" {
			b.Name = fmt.Sprintf("B%03d", number)
		}
	}
}
