package bandlist

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// numberInName takes the letter of a name such as B8A too.
var numberInName = regexp.MustCompile(`(\d+(?:[.p]\d+)?)(?:[A-Z]\b)?`)

// Pattern is what the names of a series share: a name with * for each number.
func Pattern(name string) string { return numberInName.ReplaceAllString(name, "*") }

// CompareNames sorts the names of a series by their numbers, so that band 9 comes before band 10.
func CompareNames(a, b string) int {
	return cmp.Or(slices.Compare(numbersIn(a), numbersIn(b)), strings.Compare(a, b))
}

func numbersIn(name string) (numbers []float64) {
	for _, found := range numberInName.FindAllStringSubmatch(name, -1) {
		number, _ := strconv.ParseFloat(strings.Replace(found[1], "p", ".", 1), 64) // one that is too long is infinite
		numbers = append(numbers, number)
	}
	return numbers
}

// IsOneSeries reports names in which each number is shared by all, or by none. Those of several scenes' bands are not.
func IsOneSeries(names []string) bool {
	differing := map[int]map[string]bool{}
	for _, name := range names {
		for place, number := range numberInName.FindAllString(name, -1) {
			if differing[place] == nil {
				differing[place] = map[string]bool{}
			}
			differing[place][number] = true
		}
	}
	isTelling := false
	for _, numbers := range differing {
		if len(numbers) != 1 && len(numbers) != len(names) {
			return false
		}
		isTelling = isTelling || len(numbers) == len(names)
	}
	return isTelling
}

// Gaps are the numbers that sorted names skip, if most of them count up by one.
func Gaps(names []string) (missing []int) {
	counted := 0
	for i := 1; i < len(names); i++ {
		before, own := numbersIn(names[i-1]), numbersIn(names[i])
		place := 0
		for place < len(own)-1 && own[place] == before[place] {
			place++
		}
		if own[place]-before[place] == 1 {
			counted++
		}
		for number := before[place] + 1; number < min(own[place], MaxBands); number++ {
			missing = append(missing, int(number))
		}
	}
	if 2*counted < len(names) {
		return nil
	}
	return missing
}
