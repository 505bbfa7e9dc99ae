package storage

import (
	"context"

	"hsiclean/cube"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/format/raw"
)

// Part is some bands of an array or a file.
type Part struct {
	// Pixels are nil for a part that is all zeros.
	Pixels Pixels
	Layout raw.Layout
	// Bands are those to show, in order.
	Bands []int
}

// joined shows parts of one size and type as one cube, such as the detectors of an instrument.
type joined struct {
	parts []Part
	// Each band's part, and its index there.
	partOf, inPart []int
}

// Join takes over the parts, of which one at least must have pixels.
func Join(parts []Part) Pixels {
	p := &joined{parts: parts}
	for index, part := range parts {
		for _, band := range part.Bands {
			p.partOf = append(p.partOf, index)
			p.inPart = append(p.inPart, band)
		}
	}
	return p
}

func (p *joined) byPart(bands []int) [][]int {
	return placesBy(bands, func(band int) int { return p.partOf[band] })
}

// Grain implements Pixels.
func (p *joined) Grain() Grain {
	for _, part := range p.parts {
		if part.Pixels != nil {
			return part.Pixels.Grain()
		}
	}
	return Grain{Width: 1, Height: 1}
}

func (p *joined) packs(bands []int) (packs []pack) {
	for _, places := range p.byPart(bands) {
		own := bandlist.Pick(bands, places)
		part := p.parts[p.partOf[own[0]]]
		if part.Pixels == nil {
			packs = append(packs, pack{grain: Grain{Width: 1, Height: 1}, places: places})
			continue
		}
		for _, inner := range packsOf(part.Pixels, bandlist.Pick(p.inPart, own)) {
			packs = append(packs, pack{grain: inner.grain, places: bandlist.Pick(places, inner.places)})
		}
	}
	return packs
}

func (p *joined) readingBytes() (perThread, shared int64) {
	for _, part := range p.parts {
		if part.Pixels == nil {
			continue
		}
		whole := cube.Window{Width: part.Layout.Columns, Height: part.Layout.Rows}
		own, once := readingBytesOf(part.Pixels, whole, part.Layout.Bands, part.Layout.Type.Size())
		perThread = max(perThread, own)
		shared += once
	}
	return perThread, shared
}

// Read implements Pixels.
func (p *joined) Read(b *raw.Block) error {
	groups := p.byPart(b.Bands)
	if len(groups) == 1 {
		return p.readFromOnePart(b)
	}
	some := TakeBlock()
	defer ReturnBlock(some)
	for _, places := range groups {
		some.Resize(b.Window, bandlist.Pick(b.Bands, places), p.parts[0].Layout.Type)
		if err := p.readFromOnePart(some); err != nil {
			return err
		}
		for row := range b.Height {
			for i, place := range places {
				copy(b.Line(place, row), some.Line(i, row))
			}
		}
	}
	return nil
}

func (p *joined) readFromOnePart(b *raw.Block) error {
	bands := b.Bands
	part := p.parts[p.partOf[bands[0]]]
	if part.Pixels == nil {
		clear(b.Data)
		return nil
	}
	b.Bands = bandlist.Pick(p.inPart, bands)
	err := part.Pixels.Read(b)
	b.Bands = bands
	return err
}

// Warnings are those of all the parts.
func (p *joined) Warnings() (warnings []string) {
	for _, part := range p.parts {
		warnings = append(warnings, warningsOf(part.Pixels)...)
	}
	return warnings
}

// Close implements Pixels.
func (p *joined) Close() {
	for _, part := range p.parts {
		if part.Pixels != nil {
			part.Pixels.Close()
		}
	}
}

// unpackParts readies those parts of joined pixels that can only be read from their start.
func unpackParts(ctx context.Context, pixels Pixels, folder string) error {
	p, isJoined := pixels.(*joined)
	if !isJoined {
		return nil
	}
	for _, part := range p.parts {
		flat, isFlat := part.Pixels.(*Flat)
		if !isFlat || flat.stream == nil {
			continue
		}
		if err := flat.unpack(ctx, folder, func(float64) {}); err != nil {
			return err
		}
	}
	return nil
}
