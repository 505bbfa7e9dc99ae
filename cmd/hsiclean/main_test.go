package main

import (
	"bytes"
	"debug/elf"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"hsiclean/internal/app/synthetic"
	"hsiclean/quality"
)

// TestMain puts this binary on the PATH as hsiclean.
func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"hsiclean": main}) }

func saveScene(name string, bands, side int, seed uint64) error {
	c := synthetic.Scene(bands, side, side, seed)
	_ = quality.Noise{Case: 4, Seed: seed}.Add(c)
	_ = os.MkdirAll(filepath.Dir(name), 0o777)
	return synthetic.Save(name, c, map[string]string{"map info": ""})
}

func TestCommands(t *testing.T) {
	testscript.Run(t, testscript.Params{Dir: "testdata", Setup: passOnGDALPaths, Cmds: map[string]func(*testscript.TestScript, bool, []string){
		// scene NAME writes a small noisy ENVI pair.
		"scene": func(ts *testscript.TestScript, _ bool, args []string) {
			ts.Check(saveScene(ts.MkAbs(args[0]), 12, 32, 1))
		},
		// clean NAME writes a larger one with no noise.
		"clean": func(ts *testscript.TestScript, _ bool, args []string) {
			ts.Check(synthetic.Save(ts.MkAbs(args[0]), synthetic.Scene(32, 64, 64, 1), nil))
		},
		// exits CODE ARGS runs hsiclean, and wants that code.
		"exits": func(ts *testscript.TestScript, _ bool, args []string) {
			if err := ts.Exec("hsiclean", args[1:]...); fmt.Sprint(err) != "exit status "+args[0] {
				ts.Fatalf("got %v", err)
			}
		},
	}})
}

// hsicleanIn runs the command after a line of shell, which may set limits.
func hsicleanIn(setUp string, args ...string) (output string, code int) {
	command := exec.Command("sh", append([]string{"-ec", setUp + "\nexec hsiclean \"$@\"", "sh"}, args...)...)
	printed, _ := command.CombinedOutput()
	return string(printed), command.ProcessState.ExitCode()
}

func succeed(t *testing.T, args ...string) string {
	t.Helper()
	output, code := hsicleanIn("", args...)
	if code != 0 {
		t.Fatalf("%v: %s", args, output)
	}
	return output
}

func TestHugeClaimsAreRefusedUnderAMemoryCap(t *testing.T) {
	if testing.Short() {
		t.Skip("the race detector needs more address space")
	}
	t.Chdir(t.TempDir())
	header := "ENVI\nsamples = %d\nlines = %[1]d\nbands = %d\ndata type = 5\nfile compression = %d\n"
	for name, content := range map[string]string{
		"wide.hdr": fmt.Sprintf(header, 1<<40, 9, 0), "deep.hdr": fmt.Sprintf(header, 9, 1<<30, 0), "short.hdr": fmt.Sprintf(header, 900000, 19000, 0),
		"bomb.hdr": fmt.Sprintf(header, 900000, 19000, 1), "long.hdr": "ENVI\n", "EO1H_MTL.TXT": "GROUP",
		"huge.vrt": `<VRTDataset rasterXSize="2000000000" rasterYSize="9"><VRTRasterBand band="1"/></VRTDataset>`,
		"huge.mat": fmt.Sprintf("%-124s\x00\x01IM\x0e\x00\x00\x00\xf8\xff\xff\xff", "MATLAB 5.0"),
	} {
		_, _ = os.WriteFile(name, []byte(content), 0o666), os.WriteFile(strings.TrimSuffix(name, ".hdr")+".img", []byte("data"), 0o666)
		if name == "long.hdr" || name == "EO1H_MTL.TXT" {
			_ = os.Truncate(name, 8<<30)
		}
		output, code := hsicleanIn("ulimit -d 600000; export OPENBLAS_NUM_THREADS=1 GOMAXPROCS=2", "denoise", name, "out.tif")
		if code != 1 || strings.Count(output, "\n") != 1 || !strings.Contains(output, name) {
			t.Errorf("%s: exit %d: %s", name, code, output)
		}
	}
}

func TestInterruptCleansUp(t *testing.T) {
	t.Chdir(t.TempDir())
	_ = saveScene("in.img", 20, 64, 1)
	command := exec.Command("hsiclean", "denoise", "in.img", "out.tif", "--method=srlrtr", "--iterations=999999999", "--tolerance=0", "--progress=json")
	events, _ := command.StdoutPipe()
	messages := new(bytes.Buffer)
	command.Stderr = messages
	_ = command.Start()
	_, _ = events.Read(make([]byte, 1))
	_ = command.Process.Signal(os.Interrupt)
	_ = command.Wait()
	if entries, _ := os.ReadDir("."); command.ProcessState.ExitCode() != 1 || len(entries) != 2 || !strings.Contains(messages.String(), "interrupted") {
		t.Fatalf("%v, %q, folder %v", command.ProcessState, messages, entries)
	}
}

func TestGDALIsNotLoadedAtStartUp(t *testing.T) {
	if runtime.GOOS+"/"+runtime.GOARCH != "linux/amd64" {
		t.Skip("lazygdal does nothing here")
	}
	binary, err := elf.Open(os.Args[0])
	if err != nil {
		t.Fatal(err)
	}
	symbols, _ := binary.ImportedSymbols()
	for _, symbol := range symbols {
		if slices.ContainsFunc([]string{"GDAL", "CPL", "CSL", "VSI", "OSR"}, func(prefix string) bool { return strings.HasPrefix(symbol.Name, prefix) }) {
			t.Errorf("add %s to internal/format/lazygdal's table", strconv.Quote(symbol.Name))
		}
	}
}

// passOnGDALPaths is for conda's GDAL, which finds its data only through the environment.
func passOnGDALPaths(env *testscript.Env) error {
	for _, name := range []string{"GDAL_DATA", "GDAL_DRIVER_PATH", "PROJ_DATA"} {
		if value, isSet := os.LookupEnv(name); isSet {
			env.Setenv(name, value)
		}
	}
	return nil
}
