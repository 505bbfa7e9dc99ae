// Command library is the package job as a shared library. Only the Python package beside it calls it,
// and they ship together, so its C interface is no promise.
package main

/*
#include <stdint.h>
#include <stdlib.h>

// control is how a caller on another thread follows and stops a run.
typedef struct {
	int32_t millionths_done;
	int32_t stop;
} control;

// block is memory that the caller lends for a call.
typedef struct {
	void *start;
	size_t bytes;
} block;
*/
import "C"

import (
	"context"
	"runtime"
	"runtime/debug"
	"sync/atomic"
	"time"
	"unsafe"

	"hsiclean/internal/base/buffer"
)

const (
	million      = 1e6
	pollInterval = 20 * time.Millisecond
)

// cores is how many threads a run takes unless it is told.
var cores = runtime.GOMAXPROCS(0)

func init() {
	// With no processor to spare, Go's monitor keeps handing ours away during kernel calls.
	runtime.GOMAXPROCS(cores + 1)
	buffer.PaceCollector()
}

func main() {}

// hsicleanCall takes a request as JSON, with the blocks that it names. It returns a reply as JSON for hsicleanFree.
//
//export hsicleanCall
func hsicleanCall(request *C.char, lent *C.block, count C.size_t, shared *C.control) *C.char {
	// An idle Go runtime would keep the memory from Python for minutes.
	defer debug.FreeOSMemory()
	ctx, release := untilRaised((*int32)(&shared.stop))
	defer release()
	progress := func(done float64) { atomic.StoreInt32((*int32)(&shared.millionths_done), int32(done*million)) }
	var blocks [][]byte
	for _, block := range unsafe.Slice(lent, count) {
		blocks = append(blocks, unsafe.Slice((*byte)(block.start), block.bytes))
	}
	return C.CString(reply(serve(ctx, C.GoString(request), blocks, progress)))
}

//export hsicleanFree
func hsicleanFree(text *C.char) { C.free(unsafe.Pointer(text)) }

// untilRaised returns a context that ends when the flag is not 0. After release, the flag is no longer read.
func untilRaised(flag *int32) (ctx context.Context, release func()) {
	ctx, cancel := context.WithCancel(context.Background())
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		defer cancel()
		for ctx.Err() == nil && atomic.LoadInt32(flag) == 0 {
			select {
			case <-ctx.Done():
			case <-time.After(pollInterval):
			}
		}
	}()
	return ctx, func() {
		cancel()
		<-ended
	}
}
