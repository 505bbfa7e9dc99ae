package main

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"hsiclean/internal/app/batch"
	"hsiclean/internal/base/text"
)

type sceneStatus struct {
	batch.Scene
	Status string `json:"status"`
	Error  string `json:"error,omitempty"`
}

func statusCommand() *cli.Command {
	return &cli.Command{
		Name: "status", Usage: "show how many scenes of a batch are done, failed and left", ArgsUsage: "OUT_DIR",
		Description: `Examples:
  hsiclean status cleaned/
  hsiclean status cleaned/ --json`,
		Flags: []cli.Flag{jsonFlag()},
		Action: func(c *cli.Context) error {
			names, err := files(c, 1)
			if err != nil {
				return err
			}
			records, err := batch.Survey(names[0])
			if err != nil {
				return err
			}
			counts, scenes := map[string]int{}, []sceneStatus{}
			for _, r := range records {
				counts[r.Status]++
				scenes = append(scenes, sceneStatus{r.Scene, r.Status, r.Error})
			}
			done, failed, left := counts[batch.StatusDone], counts[batch.StatusFailed], counts[batch.StatusLeft]
			if c.Bool("json") {
				return printJSON(map[string]any{"done": done, "failed": failed, "left": left, "scenes": scenes})
			}
			fmt.Printf("%d done, %d failed, %d left\n", done, failed, left)
			for _, s := range scenes {
				if s.Status == batch.StatusFailed {
					fmt.Println(text.OneLine(fmt.Sprintf("failed  %s: %s", s.Input, s.Error)))
				} else if s.Status == batch.StatusLeft && left <= 20 {
					fmt.Println(text.OneLine("left    " + s.Input))
				}
			}
			return nil
		},
	}
}
