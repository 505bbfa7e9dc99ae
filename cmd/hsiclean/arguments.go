package main

import (
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"hsiclean/internal/base/fault"
	"hsiclean/internal/base/text"
)

// flagsFirst moves a command's flags ahead of its files, because the parser stops at the first file.
func flagsFirst(app *cli.App, args []string) ([]string, error) {
	if len(args) == 3 && args[1] == "help" && app.Command(args[2]) == nil {
		return nil, fault.Usage("there is no command %q; see hsiclean --help", args[2])
	}
	if len(args) < 2 || app.Command(args[1]) == nil {
		return args, nil
	}
	command, flags, files := app.Command(args[1]), slices.Clone(args[:2]), []string{"--"}
	for rest := args[2:]; len(rest) > 0; rest = rest[1:] {
		arg := rest[0]
		if arg == "--" {
			files = append(files, rest[1:]...)
			break
		}
		if len(arg) < 2 || arg[0] != '-' {
			files = append(files, arg)
			continue
		}
		name, value, hasValue := strings.Cut(strings.TrimLeft(arg, "-"), "=")
		if name == "help" || name == "h" {
			return []string{args[0], args[1], "--help"}, nil
		}
		i := slices.IndexFunc(command.Flags, func(f cli.Flag) bool { return slices.Contains(f.Names(), name) })
		if i < 0 {
			return nil, fault.Usage("%s has no flag --%s; see hsiclean %s --help", command.Name, name, command.Name)
		}
		if _, isSwitch := command.Flags[i].(*cli.BoolFlag); !isSwitch && !hasValue {
			if len(rest) == 1 {
				return nil, fault.Usage("--%s needs a value; see hsiclean %s --help", name, command.Name)
			}
			value, hasValue, rest = rest[1], true, rest[1:]
		}
		// One spelling for each flag, since the parser refuses a mix of them.
		if arg = "--" + command.Flags[i].Names()[0]; hasValue {
			arg += "=" + value
		}
		flags = append(flags, arg)
	}
	return append(flags, files...), nil
}

// files returns the command's arguments, of which there must be `count`.
func files(c *cli.Context, count int) ([]string, error) {
	if c.NArg() != count || slices.Contains(c.Args().Slice(), "") {
		return nil, fault.Usage("%s takes %s, but got %s; see hsiclean %s --help", c.Command.Name, c.Command.ArgsUsage, text.Count(c.NArg(), "name"), c.Command.Name)
	}
	return c.Args().Slice(), nil
}
