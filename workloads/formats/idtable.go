package formats

// An idTable maps ids to values other than 0. Large traces count their ids up
// from 0, and for those a slice is several times faster than a map.
type idTable struct {
	dense  []int32
	sparse map[int]int32
	count  int // of ids in use
}

func (t *idTable) get(id int) int32 {
	if id < len(t.dense) && t.dense[id] != 0 {
		return t.dense[id]
	}
	return t.sparse[id]
}

func (t *idTable) set(id int, value int32) {
	if t.get(id) == 0 {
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
