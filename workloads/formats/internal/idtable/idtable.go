// Package idtable finds a call by the number in a variable's name.
package idtable

// A Table maps ids to values other than 0. Large traces count their ids up
// from 0, and for those a slice is several times faster than a map.
type Table struct {
	dense  []int32
	sparse map[int]int32
	count  int // of ids in use
}

// Get returns an id's value, or 0.
func (t *Table) Get(id int) int32 {
	if id < len(t.dense) && t.dense[id] != 0 {
		return t.dense[id]
	}
	return t.sparse[id]
}

// Len is the number of ids in use.
func (t *Table) Len() int { return t.count }

// Set gives an id a value.
func (t *Table) Set(id int, value int32) {
	if t.Get(id) == 0 {
		t.count++
	}
	switch {
	case id < len(t.dense):
		t.dense[id] = value
	case id < 4*t.count+16:
		t.dense = append(t.dense, make([]int32, id+1-len(t.dense))...)
		t.dense[id] = value
	case t.sparse == nil:
		t.sparse = map[int]int32{id: value}
	default:
		t.sparse[id] = value
	}
}
