package batch

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"runtime"
	"strings"
	"time"

	"hsiclean"
	"hsiclean/internal/base/text"
)

// errNeedsMore means that a scene does not fit in its share of the memory.
var errNeedsMore = errors.New("it needs more memory")

// firstBytes keeps the start of a child's messages; a crash may print without end.
type firstBytes struct{ bytes.Buffer }

func (b *firstBytes) Write(data []byte) (int, error) {
	b.Buffer.Write(data[:min(len(data), max(0, 4096-b.Len()))])
	return len(data), nil
}

// runChild runs hsiclean denoise, and returns its summary or the cause of its failure.
func (c *Config) runChild(ctx context.Context, args []string, progress func(float64)) (*hsiclean.Summary, error) {
	// The child dies with the thread that started it, so that thread must stay.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	child := exec.CommandContext(ctx, c.Program, append([]string{"denoise", "--progress=json"}, args...)...)
	messages := new(firstBytes)
	child.Stderr, child.SysProcAttr = messages, dieWithParent()
	events, err := child.StdoutPipe()
	if err == nil {
		err = child.Start()
	}
	if err != nil {
		return nil, err
	}
	var last Event
	for lines := bufio.NewReader(events); ; {
		line, err := lines.ReadBytes('\n')
		if err != nil {
			break
		}
		if last = (Event{}); json.Unmarshal(line, &last) == nil && last.Progress != nil {
			progress(last.Done)
		}
	}
	if err = child.Wait(); err == nil && last.Summary != nil {
		return last.Summary, nil
	}
	if last.Message == "" || last.Message == context.Canceled.Error() {
		// Ctrl-C may reach the child just before us, and is no fault of the scene.
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(200 * time.Millisecond):
		}
		first, _, _ := strings.Cut(messages.String(), "\n")
		return nil, fmt.Errorf("its process crashed or was killed (%s); try hsiclean denoise on it alone",
			strings.TrimSuffix(fmt.Sprintf("%v: %s", err, text.Excerpt(first)), ": "))
	}
	if last.NeededMemory > 0 {
		return nil, fmt.Errorf("%w: give --memory %dMiB or more", errNeedsMore, (last.NeededMemory+parentMemory)>>20+1)
	}
	return nil, errors.New(last.Message)
}
