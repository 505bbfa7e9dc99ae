package main

import (
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"hsiclean/internal/base/fault"
)

func manualCommand() *cli.Command {
	return &cli.Command{
		Name: "manual", Usage: "print the man page, or completions for a shell", ArgsUsage: "man|bash|zsh|fish",
		Description: `The packages install these for you.

Examples:
  hsiclean manual man | man -l -
  source <(hsiclean manual bash)`,
		Action: func(c *cli.Context) error {
			names, err := files(c, 1)
			if err != nil {
				return err
			}
			write, known := map[string]func(*cli.App) (string, error){
				"man": manPage, "bash": bashCompletion, "zsh": zshCompletion, "fish": (*cli.App).ToFishCompletion,
			}[names[0]]
			if !known {
				return fault.Usage("there is no manual %q; use %s", names[0], c.Command.ArgsUsage)
			}
			content, err := write(newApp())
			fmt.Print(content)
			return err
		},
	}
}

// completions returns the commands, and a shell `case` body that sets $flags to the flags of one.
func completions(app *cli.App) (commands, cases string) {
	for _, command := range app.Commands {
		flags := []string{"--help"}
		for _, flag := range command.Flags {
			flags = append(flags, "--"+flag.Names()[0])
		}
		commands += command.Name + " "
		cases += fmt.Sprintf("    %s) flags='%s' ;;\n", command.Name, strings.Join(flags, " "))
	}
	return commands + "--help --version", cases
}

func bashCompletion(app *cli.App) (string, error) {
	commands, cases := completions(app)
	return fmt.Sprintf(`_hsiclean() {
  local flags word=${COMP_WORDS[COMP_CWORD]}
  case ${COMP_WORDS[1]} in
%s  esac
  if ((COMP_CWORD == 1)); then
    COMPREPLY=($(compgen -W '%s' -- "$word"))
  elif [[ $word == -* ]]; then
    COMPREPLY=($(compgen -W "$flags" -- "$word"))
  fi
}
complete -o default -F _hsiclean hsiclean
`, cases, commands), nil
}

func zshCompletion(app *cli.App) (string, error) {
	commands, cases := completions(app)
	return fmt.Sprintf(`#compdef hsiclean
local flags
case $words[2] in
%sesac
if ((CURRENT == 2)); then
  compadd -- %s
elif [[ $PREFIX == -* ]]; then
  compadd -- ${=flags}
else
  _files
fi
`, cases, commands), nil
}
