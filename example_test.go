package hsiclean_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"hsiclean"
	"hsiclean/internal/app/synthetic"
)

func ExampleDenoise() {
	folder, _ := os.MkdirTemp("", "example")
	defer func() { _ = os.RemoveAll(folder) }()
	scene := filepath.Join(folder, "scene.img")
	_ = synthetic.Save(scene, noisy(synthetic.Scene(40, 64, 64, 1)), nil)

	summary, err := hsiclean.Denoise(context.Background(), scene, filepath.Join(folder, "clean.tif"), hsiclean.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("stripes at %.0f degrees\n", *summary.StripeAngle)
	// Output: stripes at 0 degrees
}
