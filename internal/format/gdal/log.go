package gdal

// #include <stdint.h>
import "C"

import (
	"cmp"
	"runtime/cgo"
	"slices"
	"strings"
	"sync"

	"hsiclean/internal/base/text"
)

// mostMessages bounds a log; a damaged file may draw one for every block.
const mostMessages = 8

const noReason = "GDAL gave no reason"

// Log collects distinct messages. It is safe for concurrent use.
type Log struct {
	mutex    sync.Mutex
	messages []string
	// failure is the first, which is the cause; later ones only report its effects.
	failure string
}

// Add keeps the messages that are new.
func (l *Log) Add(messages ...string) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	for _, message := range messages {
		if len(l.messages) < mostMessages && !slices.Contains(l.messages, message) {
			l.messages = append(l.messages, message)
		}
	}
}

// Messages are in the order in which they came.
func (l *Log) Messages() []string {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return slices.Clone(l.messages)
}

func (l *Log) cause() error {
	if len(l.messages) == 0 {
		return Error(noReason)
	}
	return Error(cmp.Or(l.failure, l.messages[0]))
}

// AsNotes says whose warnings they are.
func AsNotes(warnings []string) (notes []string) {
	for _, warning := range warnings {
		notes = append(notes, "GDAL warns: "+warning)
	}
	return notes
}

func tidy(message *C.char) string {
	words := strings.Fields(text.OneLine(C.GoString(message)))
	return cmp.Or(strings.TrimRight(strings.Join(words, " "), "."), noReason)
}

//export hearCaller
func hearCaller(isFailure C.int, message *C.char, listener C.uintptr_t) {
	said, _ := cgo.Handle(listener).Value().(*Log)
	said.Add(tidy(message))
	if isFailure != 0 && said.failure == "" {
		said.failure = tidy(message)
	}
}

// workers is the latest that GDAL's own threads have said. They do not tell which dataset they
// work for, so every dataset that is open then takes it as its own.
var workers struct {
	sync.Mutex
	workerReports
	failure, warning string
}

// workerReports counts messages, so that a dataset can tell which are new to it.
type workerReports struct{ failures, warnings int }

//export hearWorker
func hearWorker(isFailure C.int, message *C.char) {
	workers.Lock()
	defer workers.Unlock()
	if isFailure != 0 {
		workers.failures++
		workers.failure = tidy(message)
	} else {
		workers.warnings++
		workers.warning = tidy(message)
	}
}

func newDataset() *Dataset {
	register()
	workers.Lock()
	defer workers.Unlock()
	return &Dataset{heard: workers.workerReports}
}

// hearWorkers returns a failure in a worker thread since the dataset last asked.
func (d *Dataset) hearWorkers() error {
	workers.Lock()
	defer workers.Unlock()
	before := d.heard
	d.heard = workers.workerReports
	if d.heard.warnings > before.warnings {
		d.log.Add(workers.warning)
	}
	if d.heard.failures > before.failures {
		return Error(workers.failure)
	}
	return nil
}
