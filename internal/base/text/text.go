// Package text reads text files however they were saved, and makes their contents safe to print.
package text

import (
	"bytes"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

var tidy = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\ufeff", "", "\x00", "", "\x1a", "", "\u00a0", " ")

// Decode returns UTF-8 with \n line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252.
func Decode(data []byte) string {
	var decoder encoding.Encoding
	switch {
	case bytes.HasPrefix(data, []byte{0xff, 0xfe, 0, 0}), bytes.HasPrefix(data, []byte{0, 0, 0xfe, 0xff}):
		decoder = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case bytes.HasPrefix(data, []byte{0xff, 0xfe}), len(data) > 3 && data[0] != 0 && data[1] == 0 && data[3] == 0:
		decoder = utf16.UTF16(utf16.LittleEndian, utf16.UseBOM)
	case bytes.HasPrefix(data, []byte{0xfe, 0xff}), len(data) > 3 && data[0] == 0 && data[1] != 0 && data[2] == 0:
		decoder = utf16.UTF16(utf16.BigEndian, utf16.UseBOM)
	case !utf8.Valid(data):
		data, decoder = bytes.TrimPrefix(data, []byte("\ufeff")), charmap.Windows1252
	}
	if decoder != nil {
		data, _ = decoder.NewDecoder().Bytes(data) // these decoders replace what they cannot read
	}
	return tidy.Replace(string(data))
}

// OneLine replaces control characters, so that text from a file cannot add lines or steer a terminal.
func OneLine(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == '\u2028' || r == '\u2029' {
			return ' '
		}
		return r
	}, s)
}

// Excerpt shortens text from a file for an error message.
func Excerpt(s string) string {
	if len(s) > 60 {
		s = strings.ToValidUTF8(s[:60], "") + "..."
	}
	return OneLine(s)
}
