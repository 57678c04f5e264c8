// Package lazy puts off work that most commands never need, so that heapscope starts quickly.
package lazy

import (
	"regexp"
	"sync"
)

// Regexp returns a function that compiles a pattern the first time that it is called. The pattern must
// be valid.
func Regexp(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}
