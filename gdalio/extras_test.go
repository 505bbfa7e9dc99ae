package gdalio_test

import (
	"slices"
	"strings"
	"testing"

	"hsiclean/gdalio"
	"hsiclean/internal/format/gdal"
)

const classMap = `<VRTDataset rasterXSize="2" rasterYSize="2">
<Metadata domain="IMAGERY"><MDI key="CLOUDCOVER">3</MDI></Metadata>
<Metadata domain="xml:own" format="xml"><own/></Metadata>
<VRTRasterBand band="1">
  <Metadata domain="CAL"><MDI key="GAIN">2</MDI></Metadata>
  <ColorTable><Entry c1="0" c2="0" c3="255" c4="255"/><Entry c1="255" c2="0" c3="0" c4="255"/></ColorTable>
  <CategoryNames><Category>water</Category><Category>roof</Category></CategoryNames>
  <GDALRasterAttributeTable>
    <FieldDefn index="0"><Name>n</Name><Type>2</Type><Usage>2</Usage></FieldDefn><Row index="0"><F>water</F></Row>
  </GDALRasterAttributeTable>
</VRTRasterBand></VRTDataset>`

func TestALegendAndDomainsAreKept(t *testing.T) {
	inFolder(t, map[string]string{"a.vrt": classMap})
	must(convertWithNotes("a.vrt", "b.tif", whole, overwrite))
	must(convertWithNotes("b.tif", "c.tif", whole, overwrite))
	must(convertWithNotes("b.tif", "cog.tif", whole, gdalio.CreateOptions{Format: gdalio.FormatCOG}))
	for _, name := range []string{"c.tif", "cog.tif"} {
		d := must(gdal.Open(name, nil))
		defer d.Close()
		legend := d.Band(0).Legend()
		if !slices.Equal(legend.Names, []string{"water", "roof"}) || !slices.Contains(legend.Colours, gdal.Colour{Red: 255, Alpha: 255}) {
			t.Errorf("%s has the legend %v", name, legend)
		}
		if name == "c.tif" && (d.Tags("IMAGERY")["CLOUDCOVER"] != "3" || d.Band(0).Tags("CAL")["GAIN"] != "2") {
			t.Errorf("%s has the domains %v and %v", name, d.Domains(), d.Band(0).Domains())
		}
	}
}

func TestWhatIsDroppedIsTold(t *testing.T) {
	inFolder(t, map[string]string{"a.vrt": classMap})
	const domains = "metadata domain CAL, metadata domain IMAGERY, metadata domain xml:own;"
	for want, o := range map[string]gdalio.CreateOptions{
		"attribute table, metadata domain xml:own;":                 {Format: gdalio.FormatGTiff},
		"attribute table, colour table, metadata domain xml:own;":   {Format: gdalio.FormatGTiff, Type: "Int16"},
		"attribute table, " + domains:                               {Format: gdalio.FormatCOG},
		"attribute table, category names, colour table, " + domains: {Format: gdalio.FormatENVI},
	} {
		o.Overwrite = true
		notes := must(convertWithNotes("a.vrt", "b", whole, o))
		if !strings.Contains(notes, "b lacks the input's "+want) {
			t.Errorf("%v gave the notes %q", o, notes)
		}
	}
}
