package reader

import (
	"regexp"
	"slices"
	"strings"

	"hsiclean/internal/format/envi"
	"hsiclean/internal/raster/files"
)

// dlrMember matches the files of an EnMAP or DESIS product. Its groups are the product's ID, which may be
// left out, the file's role, and its extensions.
var dlrMember = regexp.MustCompile(`(?i)^(?:(.+)-)?(METADATA|HISTORY|LOG|SPECTRAL_IMAGE(?:_VNIR|_SWIR)?|QL_[A-Z0-9_-]+?)(?:_COG)?(\..+)$`)

const (
	dlrMetadataRole = "METADATA"
	dlrImageRole    = "SPECTRAL_IMAGE"
)

// dlrImageExtensions are in the order of preference.
var dlrImageExtensions = []string{".tif", ".tiff", ".bsq", ".bil", ".bip", ".img", ".jp2", ".geotiff", ".jpeg2000"}

// dlrName is a file's name, taken apart. It is zero for a file of no such product.
type dlrName struct{ id, role, extension string }

func parseDLRName(name string) dlrName {
	match := dlrMember.FindStringSubmatch(name)
	if match == nil {
		return dlrName{}
	}
	return dlrName{id: match[1], role: strings.ToUpper(match[2]), extension: strings.ToLower(match[3])}
}

func (n dlrName) isMetadata() bool { return n.role == dlrMetadataRole && n.extension == ".xml" }

func (n dlrName) isImage() bool {
	return strings.HasPrefix(n.role, dlrImageRole) && slices.Contains(dlrImageExtensions, n.extension)
}

func (n dlrName) isOf(mission string) bool { return strings.HasPrefix(strings.ToUpper(n.id), mission) }

// dlrFiles are the files of one product.
type dlrFiles struct {
	folder, id string
	names      []string
}

func dlrFilesBeside(f candidate) dlrFiles {
	for _, p := range dlrProductsIn(f.folder, files.List(f.folder)) {
		if slices.Contains(p.names, f.name) {
			return p
		}
	}
	return dlrFiles{folder: f.folder, id: parseDLRName(f.name).id}
}

// dlrProductsIn sorts the files by their ID. Those without one complete the folder's only product, or else are
// a product with the folder's name.
func dlrProductsIn(folder string, names []string) (products []dlrFiles) {
	groups := groupBy(names, func(name string) (string, bool) {
		parsed := parseDLRName(name)
		return parsed.id, parsed.role != ""
	})
	nameless := groups[""]
	delete(groups, "")
	for _, group := range groups {
		products = append(products, dlrFiles{folder: folder, id: parseDLRName(group[0]).id, names: group})
	}
	switch {
	case nameless == nil:
	case len(products) == 1 && !slices.ContainsFunc(nameless, products[0].hasRoleOf):
		products[0].names = append(products[0].names, nameless...)
	default:
		products = append(products, dlrFiles{folder: folder, id: folderName(folder), names: nameless})
	}
	return products
}

func (p dlrFiles) hasRoleOf(other string) bool {
	return slices.ContainsFunc(p.names, func(name string) bool { return parseDLRName(name).role == parseDLRName(other).role })
}

// find returns the name of the file that has a role, or "".
func (p dlrFiles) find(role string, extensions ...string) string {
	for _, extension := range extensions {
		for _, name := range p.names {
			parsed := parseDLRName(name)
			if parsed.role == role && parsed.extension == extension {
				return name
			}
		}
	}
	return ""
}

func (p dlrFiles) metadataName() string { return p.find(dlrMetadataRole, ".xml") }

// listDLR makes one scene of each product that `isOurs` by any of its names. Quick looks and flags are no scenes,
// even where their image is elsewhere.
func listDLR(folder string, names []string, isOurs func(n dlrName) bool) (scenes []Scene, notScenes []string) {
	for _, p := range dlrProductsIn(folder, names) {
		if !slices.ContainsFunc(p.names, func(name string) bool { return isOurs(parseDLRName(name)) }) {
			continue
		}
		var parts []string
		for _, name := range p.names {
			role := parseDLRName(name).role
			isRead := role == dlrMetadataRole || strings.HasPrefix(role, dlrImageRole) || strings.HasPrefix(role, enmapFlagsRole) || role == desisFlagsRole
			if isRead {
				parts = append(parts, name)
			}
			if !strings.HasPrefix(role, dlrImageRole) {
				notScenes = append(notScenes, name)
			}
		}
		// Without the XML, each image is a scene like any other.
		if p.metadataName() != "" {
			scenes = append(scenes, Scene{Name: p.metadataName(), Stem: p.id, Parts: parts})
		}
	}
	return scenes, notScenes
}

// namesDLRImage reports an image, or the header of one.
func namesDLRImage(n dlrName) bool {
	return n.isImage() || (strings.HasPrefix(n.role, dlrImageRole) && n.extension == envi.HeaderExtension)
}
