package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
)

// roffEscapes keep flags and examples fit to be copied from the page.
var roffEscapes = strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, `"`, `\(dq`)

// roff is a page in the macros of man(7).
type roff struct{ strings.Builder }

// line writes markup around plain texts.
func (r *roff) line(markup string, texts ...string) {
	var escaped []any
	for _, text := range texts {
		escaped = append(escaped, roffEscapes.Replace(text))
	}
	fmt.Fprintf(r, markup+"\n", escaped...)
}

func manPage(app *cli.App) (string, error) {
	var page roff
	page.line(`.TH HSICLEAN 1 "" "hsiclean %s"`, app.Version)
	page.line(".nh\n.ad l")
	page.line(".SH NAME\n%s \\- %s", app.Name, app.Usage)
	page.line(".SH SYNOPSIS\n%s", app.UsageText)
	page.line(".SH DESCRIPTION")
	page.description(app.Description)
	page.flags([]cli.Flag{cli.HelpFlag, cli.VersionFlag})
	for _, command := range app.Commands {
		page.line(".SH %s", strings.ToUpper(command.Name))
		page.line(`\fBhsiclean %s\fR [flags] %s`, command.Name, command.ArgsUsage)
		page.description(strings.ToUpper(command.Usage[:1]) + command.Usage[1:] + ".\n" + command.Description)
		page.flagGroups(command)
	}
	return page.String(), nil
}

// description keeps the layout of indented lines, which are examples and tables.
func (r *roff) description(text string) {
	r.line(".PP")
	for line := range strings.SplitSeq(text, "\n") {
		switch {
		case line == "":
			r.line(".PP")
		case strings.HasPrefix(line, " "):
			r.line(".nf\n%s\n.fi", line)
		default:
			r.line(`\&%s`, line) // a leading dot would be a macro
		}
	}
}

func (r *roff) flagGroups(command *cli.Command) {
	groups := map[string][]cli.Flag{}
	for _, flag := range command.Flags {
		heading := flag.(cli.CategorizableFlag).GetCategory()
		groups[heading] = append(groups[heading], flag)
	}
	for _, heading := range slices.Sorted(maps.Keys(groups)) {
		if heading != string(general) {
			r.line(".SS %s", heading)
		}
		r.flags(groups[heading])
	}
}

func (r *roff) flags(flags []cli.Flag) {
	for _, flag := range flags {
		help := helpOf(flag)
		r.line(".TP")
		r.line(`\fB%s\fR \fI%s\fR`, strings.Join(help.names, ", "), help.placeholder)
		r.line(`\&%s`, help.usage)
	}
}
