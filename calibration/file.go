package calibration

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"slices"

	"hsiclean/internal/base/publish"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/format/npy"
)

const (
	formatVersion = 1
	versionName   = "hsiclean_calibration"
	// mostDetectors is far past any focal plane, and bounds what a damaged file can ask for.
	mostDetectors = 1 << 26
)

// Save writes an .npz file, which appears only when it is complete. It replaces any file of that name.
func (c *Calibration) Save(path string) error {
	var content bytes.Buffer
	if err := c.Encode(&content); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return publish.File(path, content.Bytes())
}

// Encode writes the bytes of an .npz file. The same calibration gives the same bytes.
func (c *Calibration) Encode(w io.Writer) error {
	if err := c.Validate(); err != nil {
		return err
	}
	bands, columns := c.Size()
	archive := zip.NewWriter(w)
	states := convert[uint8](slices.Concat(c.State...))
	failures := []error{
		store(archive, versionName, []int64{formatVersion}),
		store(archive, "scenes", []int64{int64(c.Scenes)}),
		store(archive, "state", states, bands, columns),
	}
	for _, table := range c.tables() {
		failures = append(failures, store(archive, table.name, slices.Concat(*table.values...), bands, columns))
	}
	for _, list := range c.lists() {
		failures = append(failures, store(archive, list.name, *list.values, bands))
	}
	return errors.Join(append(failures, archive.Close())...)
}

func store[T uint8 | int64 | float32 | float64](archive *zip.Writer, name string, values []T, dims ...int) error {
	member, err := archive.Create(name + ".npy")
	if err != nil {
		return err
	}
	return npy.Write(member, values, dims...)
}

func convert[To, From ~uint8 | ~float32 | ~float64](values []From) []To {
	converted := make([]To, len(values))
	for i, v := range values {
		converted[i] = To(v)
	}
	return converted
}

// Load reads a file that Save wrote, or that NumPy wrote with the same arrays.
// It needs the version, the gains and the offsets. Without states, every detector is good.
func Load(path string) (*Calibration, error) {
	archive, err := zip.OpenReader(path)
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("cannot read the calibration %s: %w; check its name", path, failure.Err)
	}
	var c *Calibration
	if err == nil {
		defer archive.Close()
		c, err = decode(archive)
	}
	if errors.Is(err, errNewer) {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if err != nil {
		return nil, fmt.Errorf("%s is not a calibration that can be used: %w; make one with `hsiclean measure --save`", path, err)
	}
	return c, nil
}

var errNewer = errors.New("this calibration is from a later release; upgrade hsiclean")

func decode(archive fs.FS) (*Calibration, error) {
	version, _, err := fetch(archive, versionName, 0)
	switch {
	case err != nil:
		return nil, err
	case version[0] > formatVersion:
		return nil, errNewer
	case version[0] != formatVersion:
		return nil, fmt.Errorf("its version is %g", version[0])
	}
	_, dims, err := fetch(archive, "gain", 2)
	if err != nil {
		return nil, err
	}
	c := New(dims[0], dims[1])
	c.State = table(dims[0], dims[1], Good)
	var states [][]float32
	failures := []error{fetchTable(archive, "state", &states)}
	if states != nil {
		c.State = asStates(states)
	}
	for _, table := range c.tables() {
		failures = append(failures, fetchTable(archive, table.name, table.values))
	}
	for _, list := range c.lists() {
		values, _, err := fetch(archive, list.name, 1)
		if failures = append(failures, err); err == nil {
			*list.values = values
		}
	}
	if scenes, _, err := fetch(archive, "scenes", 0); err == nil && scenes[0] > 0 {
		c.Scenes = int(min(scenes[0], math.MaxInt32))
	}
	for _, err := range failures {
		if name, isAbsent := errors.AsType[absentError](err); err != nil && (!isAbsent || name == "offset") {
			return nil, err
		}
	}
	return c, c.Validate()
}

type absentError string

func (name absentError) Error() string { return fmt.Sprintf("it has no array %q", string(name)) }

// asStates turns any other number into one that Validate refuses.
func asStates(numbers [][]float32) [][]State {
	states := table(len(numbers), len(numbers[0]), Unmeasured+1)
	for band, row := range numbers {
		for x, number := range row {
			if number == float32(Good) || number == float32(Dead) || number == float32(Unmeasured) {
				states[band][x] = State(number)
			}
		}
	}
	return states
}

func fetchTable(archive fs.FS, name string, into *[][]float32) error {
	values, dims, err := fetch(archive, name, 2)
	if err == nil {
		*into = slices.Collect(slices.Chunk(convert[float32](values), dims[1]))
	}
	return err
}

// fetch returns an array of so many axes, with the last varying fastest.
func fetch(archive fs.FS, name string, axes int) (values []float64, dims []int, err error) {
	member, err := archive.Open(name + ".npy")
	if err != nil {
		return nil, nil, absentError(name)
	}
	defer func() { _ = member.Close() }() // it was only read
	header, err := npy.ReadHeader(member)
	if err != nil {
		return nil, nil, err
	}
	count := 1.0
	for _, size := range header.Dims {
		dims = append(dims, int(size))
		count *= float64(size)
	}
	if header.Type == "" || len(dims) != axes || count < 1 || count > mostDetectors || axes > 0 && dims[0] > bandlist.MaxBands {
		return nil, nil, fmt.Errorf("its array %q is %s of %s, not numbers on %d axes", name, header.Shape(), header.Descr, axes)
	}
	if values, err = header.ReadAll(member); err == nil {
		_, err = io.Copy(io.Discard, member) // the checksum is compared at the end
	}
	if err != nil {
		return nil, nil, fmt.Errorf("its array %q is damaged: %w", name, err)
	}
	if header.IsFortran && axes == 2 {
		stored := slices.Clone(values)
		for i := range values {
			values[i] = stored[i%dims[1]*dims[0]+i/dims[1]]
		}
	}
	return values, dims, nil
}
