package npy

import (
	"encoding/binary"
	"fmt"
	"io"
	"strings"
)

// Write stores an array with its last axis varying fastest. Without dims it is a scalar.
func Write[T uint8 | int64 | float32 | float64](w io.Writer, values []T, dims ...int) error {
	const alignment = 64
	descr := map[string]string{"uint8": "|u1", "int64": "<i8", "float32": "<f4", "float64": "<f8"}[fmt.Sprintf("%T", *new(T))]
	var shape strings.Builder
	for _, size := range dims {
		fmt.Fprintf(&shape, "%d,", size)
	}
	dictionary := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", descr, shape.String())
	start := []byte(Signature + "\x01\x00")
	used := len(start) + 2 + len(dictionary) + 1
	dictionary += strings.Repeat(" ", -used&(alignment-1)) + "\n"
	start = binary.LittleEndian.AppendUint16(start, uint16(len(dictionary)))
	if _, err := w.Write(append(start, dictionary...)); err != nil {
		return err
	}
	return binary.Write(w, binary.LittleEndian, values)
}
