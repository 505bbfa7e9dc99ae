package batch

import (
	"io"
	"strings"
	"testing"
)

func TestOnlyTheStartOfAChildsMessagesIsKept(t *testing.T) {
	printed := strings.Repeat("a crash\n", keptMessageBytes)
	messages := new(firstBytes)
	// As with os/exec's pipe, the copy uses the writer's ReadFrom if it has one.
	copied, err := io.Copy(messages, struct{ io.Reader }{strings.NewReader(printed)})
	if err != nil || copied != int64(len(printed)) {
		t.Fatalf("took %d of %d bytes: %v", copied, len(printed), err)
	}
	if kept := messages.String(); kept != printed[:keptMessageBytes] {
		t.Errorf("kept %d bytes, want the first %d", len(kept), keptMessageBytes)
	}
}
