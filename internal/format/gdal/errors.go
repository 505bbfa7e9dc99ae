package gdal

/*
#cgo !windows LDFLAGS: -ldl
#include "hdf5_symbol.h"
#include <stdint.h>
#include <cpl_error.h>

extern void hearCaller(int, char *, uintptr_t);
extern void hearWorker(int, char *);

static __thread uintptr_t listener;

static void CPL_STDCALL on_caller(CPLErr level, CPLErrorNum number, const char *message) {
	if (level >= CE_Warning) hearCaller(level >= CE_Failure, (char *)message, listener);
}

static void CPL_STDCALL on_worker(CPLErr level, CPLErrorNum number, const char *message) {
	if (level >= CE_Warning) hearWorker(level >= CE_Failure, (char *)message);
}

// HDF5 prints its own error stack, unless each thread tells it not to. GDAL reports what matters of it.
static void silence_hdf5(void) {
	static __thread int done;
	if (done) return;
	done = 1;
	int (*set_printer)(int64_t stack, void *printer, void *data) = hdf5_symbol("H5Eset_auto2");
	if (set_printer) set_printer(0, NULL, NULL);
}

// A progress callback may call GDAL again, so listeners nest.
static uintptr_t start_listening(uintptr_t inner) {
	uintptr_t outer = listener;
	listener = inner;
	CPLPushErrorHandler(on_caller);
	silence_hdf5();
	return outer;
}

static void stop_listening(uintptr_t outer) {
	CPLPopErrorHandler();
	listener = outer;
}

static void listen_to_workers(void) { CPLSetErrorHandler(on_worker); }
*/
import "C"

import (
	"cmp"
	"runtime"
	"runtime/cgo"
)

// Error is a failure in GDAL's own words.
type Error string

func (e Error) Error() string { return string(e) }

func listenToWorkers() { C.listen_to_workers() }

// listen runs GDAL calls, and returns what they said. GDAL keeps its handlers for each OS thread.
func listen(call func()) *Log {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	said := new(Log)
	handle := cgo.NewHandle(said)
	defer handle.Delete()
	outer := C.start_listening(C.uintptr_t(handle))
	defer C.stop_listening(outer)
	call()
	return said
}

// try is for questions whose answer is all that matters: only `call` decides whether it failed.
func try(call func() bool) error {
	var succeeded bool
	said := listen(func() { succeeded = call() })
	if succeeded {
		return nil
	}
	return said.cause()
}

// tryStrictly fails too if GDAL logs a failure and then claims success.
func tryStrictly(warnings *Log, call func() bool) error {
	var succeeded bool
	said := listen(func() { succeeded = call() })
	if !succeeded || said.failure != "" {
		return said.cause()
	}
	warnings.Add(said.messages...)
	return nil
}

// try is for calls that move samples or write, where any failure spoils the result.
func (d *Dataset) try(call func() bool) error {
	err := tryStrictly(&d.log, call)
	return cmp.Or(d.hearWorkers(), err)
}

// ask is for reading metadata. What goes wrong there becomes a warning.
func (d *Dataset) ask(call func()) { d.log.Add(listen(call).messages...) }

// Warnings are what GDAL has said of the dataset without failing. They outlast Close.
func (d *Dataset) Warnings() []string { return d.log.Messages() }
