package snapshot

import (
	"encoding/binary"
	"fmt"
	"reflect"
	"unsafe"
)

type encoder struct {
	data []byte
	// numbers count the pointers from 1, in the order in which they were met.
	numbers map[pointee]int
}

type pointee struct {
	address unsafe.Pointer
	pointer reflect.Type
}

func (e *encoder) count(n int) { e.data = binary.AppendUvarint(e.data, uint64(n)) }

func (e *encoder) text(s string) {
	e.count(len(s))
	e.data = append(e.data, s...)
}

// value takes one that is addressable. Whatever can be nil starts with a count, which is 0 if it is.
func (e *encoder) value(v reflect.Value) error {
	switch kind := v.Kind(); {
	case isNumber(v.Type()):
		e.data = append(e.data, memoryOf(v.Addr().UnsafePointer(), v.Type(), 1)...)
	case kind == reflect.String:
		e.text(v.String())
	case kind == reflect.Struct:
		return e.fields(v)
	case kind == reflect.Array:
		return e.elements(v.Slice(0, v.Len()))
	case v.IsNil():
		e.count(0)
	case kind == reflect.Slice:
		e.count(1 + v.Len())
		return e.elements(v)
	case kind == reflect.Map:
		return e.entries(v)
	case kind == reflect.Pointer:
		return e.pointer(v)
	case kind == reflect.Interface:
		return e.held(v.Elem())
	default:
		return fmt.Errorf("a %s cannot be copied to another process", v.Type())
	}
	return nil
}

func (e *encoder) fields(v reflect.Value) error {
	for i := range v.NumField() {
		if err := e.value(fieldOf(v, i)); err != nil {
			return fmt.Errorf("%s: %w", v.Type().Field(i).Name, err)
		}
	}
	return nil
}

func (e *encoder) elements(slice reflect.Value) error {
	if element := slice.Type().Elem(); isNumber(element) {
		e.data = append(e.data, memoryOf(slice.UnsafePointer(), element, slice.Len())...)
		return nil
	}
	for i := range slice.Len() {
		if err := e.value(slice.Index(i)); err != nil {
			return err
		}
	}
	return nil
}

func (e *encoder) entries(v reflect.Value) error {
	e.count(1 + v.Len())
	for key, entry := range v.Seq2() {
		if err := e.value(addressable(key)); err != nil {
			return err
		}
		if err := e.value(addressable(entry)); err != nil {
			return err
		}
	}
	return nil
}

func (e *encoder) pointer(v reflect.Value) error {
	to := pointee{v.UnsafePointer(), v.Type()}
	if number, isMet := e.numbers[to]; isMet {
		e.count(number)
		return nil
	}
	e.numbers[to] = len(e.numbers) + 1
	e.count(len(e.numbers))
	return e.value(v.Elem())
}

func (e *encoder) held(v reflect.Value) error {
	name := nameOf(v.Type())
	if registered[name] != v.Type() {
		return fmt.Errorf("%s is not given to snapshot.Register", v.Type())
	}
	e.count(1)
	e.text(name)
	return e.value(addressable(v))
}

func addressable(v reflect.Value) reflect.Value {
	own := reflect.New(v.Type()).Elem()
	own.Set(v)
	return own
}
