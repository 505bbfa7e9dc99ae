package writer

import (
	"bytes"
	"context"
	"slices"
	"sync"

	"hsiclean/cube"
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/base/fault"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/storage"
)

// largestStrip is in bytes. Larger ones would cost more in memory than they save.
const largestStrip = 256 << 20

// strips join windows that lie side by side. Alone, each line of each band of a window takes a system call.
type strips struct {
	mutex sync.Mutex
	// room is how many more bytes may be taken.
	room int64
	open []*strip
	idle [][]byte
}

// strip is some bands of some whole rows.
type strip struct {
	top    int
	bands  []int
	layout raw.Layout
	// data is nil if there was no room. The windows then go straight to the file.
	data    []byte
	written []cube.Window
}

// Buffered runs `write`, whose calls of Write may hold up to so many bytes. All is in the file once it returns.
func (w *Writer) Buffered(ctx context.Context, room int64, write func() error) error {
	w.strips = strips{room: min(room, 2*largestStrip)}
	defer func() { w.strips = strips{} }()
	if err := write(); err != nil {
		return err
	}
	for _, unfinished := range w.strips.open {
		if err := w.flush(ctx, unfinished); err != nil {
			return err
		}
	}
	return nil
}

// join returns the strip of a window of the file, or nil if that would gain nothing.
func (s *strips) join(window cube.Window, bands []int, file raw.Layout, interleave string) *strip {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for _, open := range s.open {
		if open.top == window.Y && open.layout.Rows == window.Height && slices.Equal(open.bands, bands) {
			return open
		}
	}
	hasMemory := s.room > 0 || len(s.idle) > 0
	if !hasMemory || window.Width == file.Columns || interleave == "bip" {
		return nil
	}
	layout := raw.Interleaved(interleave, file.Type, file.Bands, window.Height, file.Columns)
	fresh := &strip{top: window.Y, bands: slices.Clone(bands), layout: layout, data: s.take(layout.End())}
	s.open = append(s.open, fresh)
	return fresh
}

// take returns memory of any content, or nil if there is no room.
func (s *strips) take(size int64) []byte {
	if last := len(s.idle) - 1; last >= 0 && int64(cap(s.idle[last])) >= size {
		data := s.idle[last]
		s.idle = s.idle[:last]
		return data[:size]
	}
	// The last row of tiles is the tallest, because no other covers its overlap.
	ample := size + size/4
	if size > largestStrip || ample > s.room {
		return nil
	}
	s.room -= ample
	return buffer.Sized[byte](nil, int(ample))[:size]
}

// record notes a window that has been written, and reports that it completes its strip.
func (s *strips) record(in *strip, window cube.Window) (isComplete bool) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	in.written = append(in.written, window)
	width := 0
	for _, w := range in.written {
		width += w.Width
	}
	if width < in.layout.Columns {
		return false
	}
	in.written = []cube.Window{{Y: in.top, Width: in.layout.Columns, Height: in.layout.Rows}}
	s.open = slices.DeleteFunc(s.open, func(open *strip) bool { return open == in })
	return true
}

// inside counts a block's rows from the strip's first, until `restore`.
func (s *strip) inside(b *raw.Block) (restore func()) {
	b.Y -= s.top
	return func() { b.Y += s.top }
}

func (s *strip) put(b *raw.Block) {
	defer s.inside(b)()
	s.layout.Put(s.data, b)
}

func (s *strip) get(b *raw.Block) error {
	defer s.inside(b)()
	return s.layout.Read(bytes.NewReader(s.data), b)
}

// writeBlock writes to the strip, if there is one with room, or else to the file.
func (w *Writer) writeBlock(in *strip, b *raw.Block) error {
	if in != nil && in.data != nil {
		in.put(b)
		return nil
	}
	if err := w.writeToFile(b); err != nil {
		return fault.Writing(w.target.Data, err)
	}
	return nil
}

func (w *Writer) writeToFile(b *raw.Block) error {
	if w.layout.Patches(b) {
		w.patching.Lock()
		defer w.patching.Unlock()
		return w.layout.Patch(w.file, b)
	}
	w.patching.RLock()
	defer w.patching.RUnlock()
	return w.layout.Write(w.file, b)
}

// flush moves a strip that is no longer open to the file. More threads would only wait for the file's lock.
func (w *Writer) flush(ctx context.Context, s *strip) error {
	if s.data == nil {
		return nil
	}
	for _, window := range s.written {
		err := w.flat().Grain().EachPiece(ctx, window, len(s.bands), w.layout.Type.Size(), 1, nil, func(p storage.Piece, b *raw.Block) error {
			b.Resize(p.Window, s.bands[p.From:p.To], w.layout.Type)
			if err := s.get(b); err != nil {
				return err
			}
			return w.writeBlock(nil, b)
		})
		if err != nil {
			return err
		}
	}
	w.strips.mutex.Lock()
	defer w.strips.mutex.Unlock()
	w.strips.idle = append(w.strips.idle, s.data)
	return nil
}
