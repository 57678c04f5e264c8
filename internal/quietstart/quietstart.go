// Package quietstart keeps Bubble Tea v1 from asking the terminal for its
// background colour during init. Where nothing answers, that stalls every command
// for five seconds.
//
// Go initialises packages as soon as their imports are ready, so one that imports
// only os runs before Bubble Tea does. It must import nothing else.
package quietstart

import "os"

var term, hadTerm = os.LookupEnv("TERM")

func init() { os.Setenv("TERM", "dumb") }

// Restore puts TERM back. Call it first in main.
func Restore() {
	if hadTerm {
		os.Setenv("TERM", term)
	} else {
		os.Unsetenv("TERM")
	}
}
