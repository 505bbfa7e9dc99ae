package synthetic

import (
	"math/rand/v2"
	"slices"
)

// Mutations returns `count` damaged copies of the samples, the same on every run. As the seeds of a
// fuzz target they give a quick, repeatable fuzz run under a plain `go test`.
func Mutations(count int, samples ...[]byte) (all [][]byte) {
	random := rand.New(rand.NewPCG(uint64(count), 0))
	const telling = "{}=,;-\n\r\x00\xff\x7f 09e."
	for i := range count {
		data := slices.Clone(samples[i%len(samples)])
		for range 1 + random.IntN(4) {
			at := random.IntN(len(data))
			switch end := min(len(data), at+1+random.IntN(12)); random.IntN(5) {
			case 0:
				data[at] = byte(random.Uint32())
			case 1:
				data[at] = telling[random.IntN(len(telling))]
			case 2:
				data = slices.Insert(data, random.IntN(len(data)), slices.Clone(data[at:end])...)
			case 3:
				data = append(slices.Delete(data, at, end), ' ')
			default:
				data[at] ^= 1 << random.IntN(8)
			}
		}
		all = append(all, data)
	}
	return append(all, samples...)
}
