package snapshot

import (
	"bytes"
	"encoding/binary"
	"reflect"
)

// decoder mirrors the encoder. It reads only data whose checksum is right, so it meets no error.
type decoder struct {
	data     *bytes.Buffer
	pointers []reflect.Value
}

func (d *decoder) count() int {
	n, size := binary.Uvarint(d.data.Bytes())
	d.data.Next(size)
	return int(n)
}

func (d *decoder) text() string { return string(d.data.Next(d.count())) }

func (d *decoder) fill(memory []byte) { copy(memory, d.data.Next(len(memory))) }

func (d *decoder) value(v reflect.Value) {
	switch kind := v.Kind(); {
	case isNumber(v.Type()):
		d.fill(memoryOf(v.Addr().UnsafePointer(), v.Type(), 1))
	case kind == reflect.String:
		v.SetString(d.text())
	case kind == reflect.Struct:
		for i := range v.NumField() {
			d.value(fieldOf(v, i))
		}
	case kind == reflect.Array:
		d.elements(v.Slice(0, v.Len()))
	default:
		if count := d.count(); count > 0 {
			d.reference(v, count)
		}
	}
}

// reference fills a slice, map, pointer or interface that is not nil.
func (d *decoder) reference(v reflect.Value, count int) {
	t := v.Type()
	switch t.Kind() {
	case reflect.Slice:
		v.Set(reflect.MakeSlice(t, count-1, count-1))
		d.elements(v)
	case reflect.Map:
		v.Set(reflect.MakeMap(t))
		for range count - 1 {
			v.SetMapIndex(d.next(t.Key()), d.next(t.Elem()))
		}
	case reflect.Pointer:
		if count > len(d.pointers) {
			d.pointers = append(d.pointers, reflect.New(t.Elem()))
			d.value(d.pointers[count-1].Elem())
		}
		v.Set(d.pointers[count-1])
	case reflect.Interface:
		v.Set(d.next(registered[d.text()]))
	}
}

func (d *decoder) next(t reflect.Type) reflect.Value {
	v := reflect.New(t).Elem()
	d.value(v)
	return v
}

func (d *decoder) elements(slice reflect.Value) {
	if element := slice.Type().Elem(); isNumber(element) {
		d.fill(memoryOf(slice.UnsafePointer(), element, slice.Len()))
		return
	}
	for i := range slice.Len() {
		d.value(slice.Index(i))
	}
}
