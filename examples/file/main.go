// This example denoises a file in one call: go run ./examples/file IN OUT
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"hsiclean"
)

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: file IN OUT")
	}
	summary, err := hsiclean.Denoise(context.Background(), os.Args[1], os.Args[2], hsiclean.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("rank %d, noise %.3g\n", summary.Rank, summary.MedianNoise)
}
