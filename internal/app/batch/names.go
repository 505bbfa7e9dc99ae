package batch

import (
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"unicode/utf8"

	"hsiclean/internal/base/text"
)

const (
	// longestName is the limit of most file systems, in bytes.
	longestName = 255
	// A name that has no room for its ending gives way to its start and a digest.
	keptOfName, digestBytes = 200, 8
)

// recordOf names the record of an output.
func recordOf(output string) string {
	folder, name := filepath.Split(output)
	return folder + fitted(name, recordSuffix)
}

// fitted joins a name and an ending, and shortens the name if both would be too long for a file.
func fitted(name, ending string) string {
	if len(name)+len(ending) > longestName {
		digest := sha256.Sum256([]byte(name))
		name = fmt.Sprintf("%s-%x", text.Cut(name, keptOfName), digest[:digestBytes])
	}
	return name + ending
}

// asInJSON is what JSON gives back of a text: it replaces each byte that is not UTF-8.
func asInJSON(s string) string { return string([]rune(s)) }

// keepNames saves the names that JSON would spoil.
func (s *Scene) keepNames() {
	if !utf8.ValidString(s.Input) {
		s.InputBytes = []byte(s.Input)
		s.OutputBytes = []byte(s.Output)
	}
}

func (s *Scene) restoreNames() {
	if s.InputBytes != nil {
		s.Input = string(s.InputBytes)
		s.Output = string(s.OutputBytes)
	}
}
