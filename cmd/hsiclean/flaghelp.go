package main

import (
	"strings"

	"github.com/urfave/cli/v2"
)

// flagHelp is what the help and the man page say of a flag.
type flagHelp struct {
	// names have their dashes, and placeholder is empty for a switch.
	names              []string
	placeholder, usage string
}

func helpOf(flag cli.Flag) (help flagHelp) {
	for _, name := range flag.Names() {
		dashes := "--"
		if len(name) == 1 {
			dashes = "-"
		}
		help.names = append(help.names, dashes+name)
	}
	documented := flag.(cli.DocGenerationFlag)
	_, quoted, _ := strings.Cut(documented.GetUsage(), "`")
	help.placeholder, _, _ = strings.Cut(quoted, "`")
	help.usage = strings.ReplaceAll(documented.GetUsage(), "`", "")
	preset := documented.GetDefaultText()
	switch flag := flag.(type) {
	case *cli.BoolFlag:
		preset = ""
	case *cli.IntFlag:
		preset = flag.DefaultText // the library would call a missing one 0
	case *cli.StringSliceFlag:
		help.usage += "; may be repeated"
	}
	if preset != "" {
		help.usage += " (default: " + preset + ")"
	}
	return help
}

// helpLine is a flag's line in the help, with a tab between its two columns.
func helpLine(flag cli.Flag) string {
	help := helpOf(flag)
	var spellings []string
	for _, name := range help.names {
		spellings = append(spellings, strings.TrimSpace(name+" "+help.placeholder))
	}
	return strings.Join(spellings, ", ") + "\t" + help.usage
}
