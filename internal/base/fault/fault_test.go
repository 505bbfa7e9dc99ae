package fault

import (
	"errors"
	"io/fs"
	"strings"
	"testing"
)

func TestAWriteInsideAWriteGivesItsRemedyOnce(t *testing.T) {
	err := Writing("a.tif", Writing("a scratch file", fs.ErrPermission))
	if !errors.Is(err, fs.ErrPermission) || !strings.Contains(err.Error(), "a.tif") || strings.Count(err.Error(), remedyFor(err)) != 1 {
		t.Errorf("got %v", err)
	}
}
