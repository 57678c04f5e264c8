package alloc

// Counts are the running totals of a heap.
type Counts struct {
	Calls       int // of every kind, faulting ones too
	Mallocs     int // blocks handed out; a realloc counts here and in Frees
	Frees       int // blocks given back
	Failed      int // allocations that returned NULL
	Searched    int // blocks or list entries that searches have looked at
	PeakPayload int // the most requested bytes alive at the end of a call
}

// Counts returns the running totals alone, which is quicker than [Heap.Stats].
func (h *Heap) Counts() Counts { return h.counts }

// Stats describe a heap at one moment.
type Stats struct {
	Counts
	Live        int // used blocks; at the end of a program, its leaks
	Requested   int // the bytes that they asked for
	Allocated   int // the bytes that they take, metadata and slack included
	Holes       int
	FreeBytes   int // the holes' sizes, metadata included
	LargestHole int
	LargestFree int // the largest request that a hole could serve
	Untouched   int // data bytes above a table's high-water mark
	Footprint   int // all that the heap has taken
}

// Stats takes constant time.
func (h *Heap) Stats() Stats {
	total := h.ledger.total()
	return Stats{
		Counts: h.counts, Live: int(total.blocks - total.holes),
		Requested: h.ledger.requested, Allocated: int(total.bytes - total.free),
		Holes: int(total.holes), FreeBytes: h.ledger.freeBytes(),
		LargestHole: int(total.largest), LargestFree: h.capacity(int(total.largest)),
		Untouched: h.untouched(), Footprint: h.footprint(),
	}
}

// Fragmentation is the share of the free bytes outside the largest hole.
func (s Stats) Fragmentation() float64 {
	if s.FreeBytes == 0 {
		return 0
	}
	return 1 - float64(s.LargestHole)/float64(s.FreeBytes)
}

// Utilization is the peak payload as a share of the footprint.
func (s Stats) Utilization() float64 { return float64(s.PeakPayload) / float64(s.Footprint) }
