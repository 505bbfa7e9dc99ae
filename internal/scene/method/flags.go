package method

import (
	"fmt"
	"strconv"
	"strings"
)

// Flags are settings as the command line spells them. Outputs record them and a batch compares them
// when it resumes, so their spelling and order must not change.
type Flags []string

// Add appends a flag. A switch has the value "".
func (f *Flags) Add(name string, value any) {
	number, isFloat := value.(float64)
	if isFloat {
		value = strconv.FormatFloat(number, 'g', -1, 64)
	}
	*f = append(*f, strings.TrimSpace(fmt.Sprintf("--%s %v", name, value)))
}

func (f Flags) String() string { return strings.Join(f, " ") }
