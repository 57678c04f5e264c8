package memory

import "slices"

// A pool hands out zeroed items, and takes them back. It grows a slab at a time,
// so that nothing is copied.
type pool[T any] struct {
	slabs [][]T
	made  ref
	spare []ref
}

// A ref names an item in a pool; 0 is none.
type ref uint32

const slabSize = 64

func (p *pool[T]) at(r ref) *T { return &p.slabs[r/slabSize][r%slabSize] }

func (p *pool[T]) take() (r ref) {
	if last := len(p.spare) - 1; last >= 0 {
		r, p.spare = p.spare[last], p.spare[:last]
	} else {
		p.made++
		r = p.made
		if int(r/slabSize) == len(p.slabs) {
			p.slabs = append(p.slabs, make([]T, slabSize))
		}
	}
	var zero T
	*p.at(r) = zero
	return r
}

func (p *pool[T]) give(r ref) { p.spare = append(p.spare, r) }
func (p *pool[T]) taken() int { return int(p.made) - len(p.spare) }
func (p *pool[T]) room() int  { return len(p.slabs) * slabSize }
func (p *pool[T]) reset()     { p.made, p.spare = 0, p.spare[:0] }

func (p *pool[T]) clone() pool[T] {
	c := pool[T]{made: p.made, spare: slices.Clone(p.spare)}
	for _, slab := range p.slabs[:min(len(p.slabs), int(p.made/slabSize)+1)] {
		c.slabs = append(c.slabs, slices.Clone(slab))
	}
	return c
}
