package main

// Windows sets no limit on the size of a process's files.
func surviveFileSizeLimit() {}
