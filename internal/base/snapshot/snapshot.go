// Package snapshot copies a value, with all that it points to, from one process to another of the same build.
//
// Unlike encoding/gob it takes unexported fields, keeps shared pointers shared, and tells an empty slice from nil.
// So a model travels whole, whatever fields it gains. Slices that shared memory come apart. A function or a
// channel that is not nil is an error, and so is an interface that holds a type which was not registered.
// The bytes are no format to keep.
package snapshot

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"maps"
	"reflect"
	"runtime"
	"slices"
	"unsafe"
)

var registered = map[string]reflect.Type{}

// Register lets interfaces hold the types of these values. Call it from init.
func Register(values ...any) {
	for _, value := range values {
		t := reflect.TypeOf(value)
		registered[nameOf(t)] = t
	}
}

func nameOf(t reflect.Type) string {
	if t.Kind() == reflect.Pointer {
		return "*" + nameOf(t.Elem())
	}
	return t.PkgPath() + " " + t.String()
}

// Encode copies what the pointer leads to.
func Encode[T any](value *T) ([]byte, error) {
	e := encoder{numbers: map[pointee]int{}}
	if err := e.value(reflect.ValueOf(value).Elem()); err != nil {
		return nil, err
	}
	return binary.LittleEndian.AppendUint32(e.data, checksum(reflect.TypeFor[T](), e.data)), nil
}

// ErrForeign is for bytes that this build did not encode.
var ErrForeign = errors.New("the measurement is damaged, or is of another build of hsiclean; install the same one for every process")

// Decode fills a zero value with what Encode was given.
func Decode[T any](data []byte, into *T) error {
	end := len(data) - crc32.Size
	if end < 0 || binary.LittleEndian.Uint32(data[end:]) != checksum(reflect.TypeFor[T](), data[:end]) {
		return ErrForeign
	}
	d := decoder{data: bytes.NewBuffer(data[:end])}
	d.value(reflect.ValueOf(into).Elem())
	return nil
}

// checksum covers the layout of every type that the data may hold, so that a decoder can trust it.
func checksum(root reflect.Type, data []byte) uint32 {
	sum := crc32.NewIEEE()
	fmt.Fprintf(sum, "%s", runtime.GOARCH)
	seen := map[reflect.Type]bool{}
	describe(sum, root, seen)
	for _, name := range slices.Sorted(maps.Keys(registered)) {
		describe(sum, registered[name], seen)
	}
	return crc32.Update(sum.Sum32(), crc32.IEEETable, data)
}

func describe(to io.Writer, t reflect.Type, seen map[reflect.Type]bool) {
	fmt.Fprintf(to, "%s %s %d;", t, t.Kind(), t.Size())
	if seen[t] {
		return
	}
	seen[t] = true
	switch t.Kind() {
	case reflect.Struct:
		for field := range t.Fields() {
			fmt.Fprintf(to, "%s:", field.Name)
			describe(to, field.Type, seen)
		}
	case reflect.Map:
		describe(to, t.Key(), seen)
		describe(to, t.Elem(), seen)
	case reflect.Array, reflect.Pointer, reflect.Slice:
		describe(to, t.Elem(), seen)
	}
}

// isNumber reports the kinds that are copied as their bytes.
func isNumber(t reflect.Type) bool { return t.Kind() >= reflect.Bool && t.Kind() <= reflect.Complex128 }

// memoryOf views some numbers that lie one after another.
func memoryOf(first unsafe.Pointer, t reflect.Type, count int) []byte {
	return unsafe.Slice((*byte)(first), count*int(t.Size()))
}

// fieldOf can be read and set, exported or not. The struct must be addressable.
func fieldOf(v reflect.Value, i int) reflect.Value {
	field := v.Field(i)
	return reflect.NewAt(field.Type(), field.Addr().UnsafePointer()).Elem()
}
