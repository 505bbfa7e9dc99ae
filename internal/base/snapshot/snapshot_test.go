package snapshot

import (
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"
)

type label struct{ text string }

func (l label) String() string { return l.text }

type stranger struct{ label }

type model struct {
	name          string
	gains         [][]float32
	waves         [2]complex64
	none, empty   []int
	dead          map[[2]int]bool
	first, second *model
	held          fmt.Stringer
	report        func()
}

func init() { Register(label{}) }

func TestAValueArrivesWhole(t *testing.T) {
	shared := &model{name: "shared"}
	sent := model{
		name: "é", gains: [][]float32{{1, 2}, nil, {3}}, waves: [2]complex64{1i, 2}, none: nil, empty: []int{},
		dead: map[[2]int]bool{{1, 2}: true, {3, 4}: false}, first: shared, second: shared, held: label{"held"},
	}
	shared.first = shared
	data, err := Encode(&sent)
	if err != nil {
		t.Fatal(err)
	}
	var got model
	if err := Decode(data, &got); err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(got, sent) {
		t.Errorf("got %+v, want %+v", got, sent)
	}
	if got.first != got.second || got.first.first != got.first || got.first == shared {
		t.Error("the copy does not share its pointers as the original does")
	}
}

func TestWhatCannotTravelIsNamed(t *testing.T) {
	for words, sent := range map[string]model{"first: report: a func()": {first: &model{report: func() {}}}, "held: snapshot.stranger": {held: stranger{}}} {
		if _, err := Encode(&sent); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want %q", err, words)
		}
	}
}

func TestOtherBytesAreRefused(t *testing.T) {
	data, err := Encode(&model{name: "sent"})
	if err != nil {
		t.Fatal(err)
	}
	if err := Decode(data, new(label)); !errors.Is(err, ErrForeign) {
		t.Errorf("another type: %v", err)
	}
	for end := range len(data) {
		if err := Decode(data[:end], new(model)); !errors.Is(err, ErrForeign) {
			t.Errorf("%d bytes: %v", end, err)
		}
	}
}
