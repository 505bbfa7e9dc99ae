package main

import (
	"context"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"hsiclean"
	"hsiclean/internal/app/batch"
)

// archiveOf makes the folder `in`, and returns the files of an unbroken run on it.
func archiveOf(t *testing.T, scenes int, flags ...string) map[string]string {
	if testing.Short() {
		scenes = 2
	}
	t.Chdir(t.TempDir())
	for i := range scenes {
		if err := saveScene(fmt.Sprintf("in/%d/%d.img", i%2, i), 16, 64, uint64(i)); err != nil {
			t.Fatal(err)
		}
	}
	succeed(t, append([]string{"batch", "in", "unbroken"}, flags...)...)
	return rasters("unbroken", true)
}

// rasters reads every file but the records and the index, which hold times.
func rasters(folder string, hidden bool) map[string]string {
	files := map[string]string{}
	_ = fs.WalkDir(os.DirFS(folder), ".", func(name string, _ fs.DirEntry, _ error) error {
		if !strings.HasSuffix(name, ".json") && name != "index.html" && (hidden || !strings.Contains("/"+name, "/.")) {
			data, _ := os.ReadFile(filepath.Join(folder, name))
			files[name] = string(data)
		}
		return nil
	})
	return files
}

func wantFiles(t *testing.T, folder string, want map[string]string) {
	t.Helper()
	if got := rasters(folder, true); !maps.Equal(got, want) {
		t.Fatalf("%s holds %v, or other bytes than %v", folder, slices.Sorted(maps.Keys(got)), slices.Sorted(maps.Keys(want)))
	}
}

func TestKillingAnOverwriteAtManyPoints(t *testing.T) {
	old := archiveOf(t, 5, "--type", "Float64", "--residual", "removed.img")
	args := []string{"batch", "in", "out", "--residual", "removed.img", "--overwrite"}
	start := time.Now()
	succeed(t, args...)
	fresh, duration, points := rasters("out", true), time.Since(start), 40
	if testing.Short() {
		points = 3
	}
	for point := range points {
		_, _ = os.RemoveAll("out"), os.CopyFS("out", os.DirFS("unbroken"))
		command := exec.Command("hsiclean", args...)
		_ = command.Start()
		time.Sleep(duration * time.Duration(point) / time.Duration(points))
		_, _ = command.Process.Kill(), command.Wait()
		now := rasters("out", false)
		for name, content := range now {
			header, paired := now[strings.TrimSuffix(name, ".img")+".hdr"]
			isFrom := func(run map[string]string) bool {
				return content == run[name] && (!paired || header == run[strings.TrimSuffix(name, ".img")+".hdr"])
			}
			if !isFrom(old) && !isFrom(fresh) {
				t.Fatalf("point %d: %s is partial, or has the wrong header", point, name)
			}
		}
		succeed(t, args...)
		wantFiles(t, "out", fresh)
	}
}

func TestTwoRunsShareOneOutputFolder(t *testing.T) {
	want := archiveOf(t, 8)
	outputs := make(chan string)
	for range 2 {
		go func() {
			output, code := hsicleanIn("", "batch", "in", "out")
			outputs <- fmt.Sprintf("%sexit %d\n", output, code)
		}()
	}
	both := <-outputs + <-outputs
	if scenes, _ := filepath.Glob("in/*/*.img"); strings.Count(both, " -> ") != len(scenes) || strings.Count(both, "exit 0") != 2 {
		t.Fatal(both)
	}
	wantFiles(t, "out", want)
}

func TestOldOutputsSurviveAFailedOverwrite(t *testing.T) {
	want := archiveOf(t, 3)
	output, code := hsicleanIn("ulimit -f 100", "batch", "in", "unbroken", "--strength=0.5", "--overwrite")
	if code != 1 || !strings.Contains(output, "free some space") || strings.Contains(output, "-tmp") {
		t.Fatalf("exit %d: %s", code, output)
	}
	wantFiles(t, "unbroken", want)
	succeed(t, "batch", "in", "unbroken")
	wantFiles(t, "unbroken", want)
}

func TestAFullDiskAndAReadOnlyOne(t *testing.T) {
	if exec.Command("unshare", "-rm", "mount", "-t", "tmpfs", "none", os.TempDir()).Run() != nil {
		t.Skip("cannot mount a small file system here")
	}
	want := archiveOf(t, 4, "--format=GTiff")
	script := `mkdir disk; mount -t tmpfs -o size=$1 none disk
		hsiclean batch in disk --format=GTiff 2>full.log || cp -r disk full
		mount -o remount,ro disk; hsiclean batch in disk/new 2>read-only.log || true
		mount -o remount,rw,size=9m disk; hsiclean batch in disk --format=GTiff; cp -r disk out`
	// The first fills while solving, and the second while compressing.
	for _, size := range []string{"200k", "400k"} {
		if output, err := exec.Command("unshare", "-rm", "sh", "-ec", "rm -rf disk full out\n"+script, "sh", size).CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, output)
		}
		full, _ := os.ReadFile("full.log")
		readOnly, _ := os.ReadFile("read-only.log")
		if !strings.Contains(string(full), "space") || !strings.Contains(string(readOnly), "a folder that you may write to") {
			t.Errorf("%s\n%s", full, readOnly)
		}
		for name, content := range rasters("full", true) {
			if whole, expected := want[name]; !expected || content != whole {
				t.Errorf("the full disk holds a partial %s", name)
			}
		}
		wantFiles(t, "out", want)
	}
}

func TestACrashCostsOneScene(t *testing.T) {
	archiveOf(t, 2)
	_ = os.WriteFile("crashing", []byte("#!/bin/sh\ncase $* in */1.img*) kill -SEGV $$; esac\nexec hsiclean \"$@\"\n"), 0o777)
	plan, err := batch.NewPlan(&batch.Config{In: "in", Out: "out", Program: "./crashing", Options: hsiclean.Options{Memory: 1 << 30}})
	if err != nil {
		t.Fatal(err)
	}
	err = plan.Run(context.Background(), batch.Observer{Scene: func(batch.Outcome) {}, Progress: func(float64) {}})
	if status := succeed(t, "status", "out"); err != nil || !strings.Contains(status, "1 done, 1 failed, 0 left") || !strings.Contains(status, "segmentation fault") {
		t.Fatalf("%s, error %v", status, err)
	}
}

func TestASceneTooLargeForAShareRunsAlone(t *testing.T) {
	archiveOf(t, 2)
	_ = saveScene("in/large.img", 40, 320, 1)
	flags := []string{"--method=srlrtr", "--iterations=1", "--threads=2"}
	succeed(t, append([]string{"batch", "in", "shared", "--memory=450MiB"}, flags...)...)
	succeed(t, append([]string{"batch", "in", "roomy"}, flags...)...)
	wantFiles(t, "shared", rasters("roomy", true))
}
