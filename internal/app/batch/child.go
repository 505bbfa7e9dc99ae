package batch

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"hsiclean"
	"hsiclean/internal/base/text"
)

const (
	// keptMessageBytes is how much of a child's messages is kept; a crash may print without end.
	keptMessageBytes = 4096
	// interruptDelay is how long before us Ctrl-C may reach the child.
	interruptDelay = 200 * time.Millisecond
)

// errNeedsMore means that a scene does not fit in its share of the memory.
var errNeedsMore = errors.New("it needs more memory")

// share is what one child may use.
type share struct {
	threads int
	memory  int64
	// alone means the whole budget, so that nothing larger is left to try.
	alone bool
}

// childArguments have a scene's files written into `folder`.
func childArguments(c *Config, s *Scene, share share, folder string) []string {
	args := slices.Concat(c.Flags, s.flags, s.references)
	args = append(args, fmt.Sprint("--threads=", share.threads), fmt.Sprint("--memory=", share.memory))
	if !share.alone && c.Options.Tile == 0 && c.Options.Method != hsiclean.None {
		// On a share the tile must not shrink, or the output would depend on what else was running.
		args = append(args, fmt.Sprint("--tile=", hsiclean.DefaultTile))
	}
	for _, other := range s.sides {
		args = append(args, "--"+other.flag+"="+movedTo(folder, other.data))
	}
	return append(args, "--", filepath.Join(c.In, s.Input), movedTo(folder, s.denoised.data))
}

// firstBytes keeps the start of what is written to it. A bytes.Buffer would lend it a ReadFrom with no limit.
type firstBytes struct{ strings.Builder }

func (b *firstBytes) Write(data []byte) (int, error) {
	room := max(0, keptMessageBytes-b.Len())
	b.Builder.Write(data[:min(len(data), room)])
	return len(data), nil
}

// runChild runs hsiclean denoise, and returns its summary or the cause of its failure.
// The child unpacks archives in `scratch`, which is cleared even if it is killed.
func runChild(ctx context.Context, program string, args []string, scratch string, progress func(float64)) (*hsiclean.Summary, error) {
	// The child dies with the thread that started it, so that thread must stay.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	child := exec.CommandContext(ctx, program, append([]string{"denoise", "--progress=json"}, args...)...)
	messages := new(firstBytes)
	child.Stderr = messages
	child.Env = append(child.Environ(), "TMPDIR="+scratch, "TMP="+scratch) // the second is for Windows
	child.SysProcAttr = dieWithParent()
	events, err := child.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := child.Start(); err != nil {
		return nil, err
	}
	last := followEvents(events, progress)
	err = child.Wait()
	switch {
	case err == nil && last.Summary != nil:
		return last.Summary, nil
	case last.Message == "" || last.Message == context.Canceled.Error():
		return nil, explainDeath(ctx, err, messages.String())
	case last.NeededMemory > 0:
		mebibytes := (last.NeededMemory+parentMemory)/humanize.MiByte + 1
		return nil, fmt.Errorf("%w: give --memory %dMiB or more", errNeedsMore, mebibytes)
	}
	return nil, errors.New(last.Message)
}

// followEvents passes on the progress, and returns the last event.
func followEvents(events io.Reader, progress func(float64)) (last Event) {
	lines := bufio.NewReader(events)
	for {
		line, err := lines.ReadBytes('\n')
		if err != nil {
			return last
		}
		last = Event{}
		err = json.Unmarshal(line, &last)
		if err == nil && last.Progress != nil {
			progress(last.Done)
		}
	}
}

// explainDeath is for a child that gave no cause. Ctrl-C is no fault of the scene.
func explainDeath(ctx context.Context, exit error, messages string) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(interruptDelay):
	}
	firstLine, _, _ := strings.Cut(messages, "\n")
	cause := fmt.Sprintf("%v: %s", exit, text.Excerpt(firstLine))
	return fmt.Errorf("its process crashed or was killed (%s); try hsiclean denoise on it alone", strings.TrimSuffix(cause, ": "))
}
