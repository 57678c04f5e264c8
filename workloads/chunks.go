package workloads

import "slices"

// chunks is a list, numbered from 1, that grows without copying and forks cheaply.
type chunks[T any] struct {
	chunks [][]T
	len    int
}

const chunkLen = 4096

func (c *chunks[T]) at(n int) *T { return &c.chunks[(n-1)/chunkLen][(n-1)%chunkLen] }

func (c *chunks[T]) push(item T) int {
	if c.len%chunkLen == 0 {
		c.chunks = append(c.chunks, make([]T, 0, min(c.len, chunkLen)))
	}
	last := &c.chunks[len(c.chunks)-1]
	*last = append(*last, item)
	c.len++
	return c.len
}

// fork returns the first n items. Only the last, unfinished chunk is copied.
func (c *chunks[T]) fork(n int) chunks[T] {
	f := chunks[T]{slices.Clone(c.chunks[:n/chunkLen]), n}
	if rest := n % chunkLen; rest > 0 {
		f.chunks = append(f.chunks, slices.Clone(c.chunks[n/chunkLen][:rest]))
	}
	return f
}
