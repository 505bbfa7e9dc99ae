package archive

import "slices"

// AddRemarks adds those that are new to a list. It bounds the list, because each scene of an archive may have words of its own.
func AddRemarks(list, more []string) []string {
	const most = 20
	for _, line := range more {
		if len(list) < most && !slices.Contains(list, line) {
			list = append(list, line)
		}
	}
	return list
}
