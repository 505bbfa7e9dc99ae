// Command hsiclean removes noise, impulses, dead lines and stripes from hyperspectral rasters.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/urfave/cli/v2"

	"hsiclean"
	"hsiclean/gdalio"
	"hsiclean/internal/base/fault"
	"hsiclean/internal/base/text"
	_ "hsiclean/internal/format/lazygdal" // a quick start where GDAL is not needed
	"hsiclean/internal/numeric/kernel"
)

const exitFailed, exitUsage = 1, 2

func main() { os.Exit(run(os.Args)) }

func run(args []string) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the process at once
	surviveFileSizeLimit()
	app := newApp()
	args, err := flagsFirst(app, args)
	if err == nil {
		err = app.RunContext(ctx, args)
	}
	if err == nil {
		return 0
	}
	if ctx.Err() != nil && errors.Is(err, context.Canceled) {
		err = errors.New("interrupted; no unfinished output was kept")
	}
	fmt.Fprintln(os.Stderr, "hsiclean:", text.OneLine(err.Error()))
	if errors.Is(err, fault.ErrUsage) {
		return exitUsage
	}
	return exitFailed
}

func newApp() *cli.App {
	cli.VersionPrinter = func(*cli.Context) {
		fmt.Printf("hsiclean %s\nGDAL %s\nvector instructions: %s\n", hsiclean.Version, gdalio.GDALVersion(), kernel.Instructions())
	}
	cli.FlagStringer = helpLine
	app := &cli.App{
		Name: "hsiclean", HelpName: "hsiclean", Version: hsiclean.Version,
		Usage:     "remove noise, impulses, dead lines and stripes from hyperspectral rasters",
		UsageText: "hsiclean COMMAND [flags] FILES",
		Description: `Flags may stand before or after the files. The exit code is 0 for success, 1 for a failed job and 2 for wrong usage.

Examples:
  hsiclean demo
  hsiclean denoise scene.hdr clean.tif --report clean.html
  hsiclean batch archive/ cleaned/`,
		Commands: []*cli.Command{
			denoiseCommand(), convertCommand(), infoCommand(), measureCommand(), batchCommand(), statusCommand(),
			simulateCommand(), compareCommand(), demoCommand(), manualCommand(),
		},
		DisableSliceFlagSeparator: true,
		ExitErrHandler:            func(*cli.Context, error) {},
		OnUsageError:              usageError,
		Action: func(c *cli.Context) error {
			if c.Args().Present() {
				return fault.Usage("there is no command %q; see hsiclean --help", c.Args().First())
			}
			c.App.Writer = os.Stderr
			_ = cli.ShowAppHelp(c)
			return fault.Usage("name a command")
		},
	}
	for _, command := range app.Commands {
		command.OnUsageError, command.HideHelpCommand = usageError, true
	}
	return app
}

func usageError(c *cli.Context, err error, _ bool) error {
	return fault.Usage("%w; see %s --help", err, c.Command.HelpName)
}
