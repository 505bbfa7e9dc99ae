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
func Decode(data []byte) string { return tidy.Replace(fromWestern(DecodeKeepingBytes(data))) }

// DecodeKeepingBytes is Decode, but leaves text in an 8-bit code page as it is: no file says which it has.
func DecodeKeepingBytes(data []byte) string {
	var decoder encoding.Encoding
	switch {
	case bytes.HasPrefix(data, []byte{0xff, 0xfe, 0, 0}), bytes.HasPrefix(data, []byte{0, 0, 0xfe, 0xff}):
		decoder = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case bytes.HasPrefix(data, []byte{0xff, 0xfe}), len(data) > 3 && data[0] != 0 && data[1] == 0 && data[3] == 0:
		decoder = utf16.UTF16(utf16.LittleEndian, utf16.UseBOM)
	case bytes.HasPrefix(data, []byte{0xfe, 0xff}), len(data) > 3 && data[0] == 0 && data[1] != 0 && data[2] == 0:
		decoder = utf16.UTF16(utf16.BigEndian, utf16.UseBOM)
	}
	if decoder != nil {
		data, _ = decoder.NewDecoder().Bytes(data) // these decoders replace what they cannot read
	}
	return tidy.Replace(string(data))
}

func fromWestern(s string) string {
	if utf8.ValidString(s) {
		return s
	}
	decoded, _ := charmap.Windows1252.NewDecoder().String(s) // it replaces what it cannot read
	return decoded
}

// longestWesternRun is how many accented letters a Western word has in a row. Other scripts have no others.
const longestWesternRun = 2

// Readable returns UTF-8 for text that looks like Windows-1252, and any other text as it is.
func Readable(s string) string {
	run := 0
	for _, b := range []byte(s) {
		run++
		if b < utf8.RuneSelf {
			run = 0
		}
		if run > longestWesternRun {
			return s
		}
	}
	return fromWestern(s)
}

// Lower is strings.ToLower, but keeps the bytes that are not UTF-8.
func Lower(s string) string { return mapKeepingBytes(s, unicode.ToLower) }

// OneLineKeepingBytes is OneLine for a file, where bytes that are not UTF-8 must stay.
func OneLineKeepingBytes(s string) string { return mapKeepingBytes(s, withoutControl) }

// mapKeepingBytes changes only ASCII in text that is not UTF-8.
func mapKeepingBytes(s string, change func(rune) rune) string {
	if utf8.ValidString(s) {
		return strings.Map(change, s)
	}
	changed := []byte(s)
	for i, b := range changed {
		if b < utf8.RuneSelf {
			changed[i] = byte(change(rune(b)))
		}
	}
	return string(changed)
}

// Cut shortens text to a number of bytes, and never splits a character of UTF-8.
func Cut(s string, length int) string {
	if len(s) <= length {
		return s
	}
	if utf8.ValidString(s) {
		return strings.ToValidUTF8(s[:length], "")
	}
	return s[:length]
}

// OneLine replaces control characters, so that text from a file cannot add lines or steer a terminal.
func OneLine(s string) string { return strings.Map(withoutControl, s) }

func withoutControl(r rune) rune {
	if unicode.IsControl(r) || r == '\u2028' || r == '\u2029' {
		return ' '
	}
	return r
}

// Excerpt shortens text from a file for an error message.
func Excerpt(s string) string {
	if len(s) > 60 {
		s = strings.ToValidUTF8(s[:60], "") + "..."
	}
	return OneLine(s)
}
