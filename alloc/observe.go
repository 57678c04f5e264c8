package alloc

// A log says where each block went, but not what memory the allocator held. So that is
// inferred: it is the stretches that the blocks have covered, with the gaps between those
// that lie near each other.
//
//	│ a │ gap │ b │ gap │ c │      far away      │ d │
//	╰─────── one span ──────╯                    ╰───╯

const (
	joinDistance    = 64 << 10  // blocks within this of a span are part of it
	mappedAloneSize = 128 << 10 // a block this large with a span to itself was mapped for it alone
)

// Infer says that the record will be made with [Record.Observe].
func (r *Record) Infer() { r.inferred = true }

// Inferred reports whether it was. A nil record was not.
func (r *Record) Inferred() bool { return r != nil && r.inferred }

// Observe notes the block that a call returned, and the one that it gave back. Either may
// be none, with address 0.
func (r *Record) Observe(call int, got, gone Region) error {
	if got.Addr != 0 {
		if err := r.reach(call, got); err != nil {
			return err
		}
	}
	if i := r.spans.from(gone.Addr); gone.Size >= mappedAloneSize && i < len(r.spans) && r.spans[i].Addr == gone.Addr &&
		r.spans[i].Size == gone.Size && (got.Addr < gone.Addr || got.Addr >= gone.End()) {
		if err := r.Shrink(call, gone.Addr, gone.Size); err != nil {
			return err
		}
	}
	if got.Addr == 0 {
		return nil
	}
	return r.Place(call, got.Addr)
}

// looksMapped reports whether a block seems to have pages of its own. glibc maps those for a large block,
// and puts a header of 16 B before it.
func looksMapped(b Region) bool { return b.Size >= mappedAloneSize && b.Addr%4096 == 16 }

// reach grows the spans to cover a block.
func (r *Record) reach(call int, b Region) error {
	if err := r.check(call, b.Addr, b.Size); err != nil || r.spans.cover(b.Addr, b.Size) {
		return err
	}
	from, to := b.Addr, b.End()
	reach := joinDistance
	if looksMapped(b) {
		reach = 0
	}
	if i := r.spans.from(from); i > 0 && from-r.spans[i-1].End() <= reach && !r.spans.contain(from) {
		from = r.spans[i-1].End()
	}
	if i := r.spans.from(to - 1); i < len(r.spans) && r.spans[i].Addr-to <= reach {
		to = max(to, r.spans[i].Addr)
	}
	for from < to {
		end := to
		i := r.spans.from(from)
		if i < len(r.spans) && r.spans[i].Addr <= from {
			from = r.spans[i].End()
			continue
		}
		if i < len(r.spans) {
			end = min(end, r.spans[i].Addr)
		}
		if err := r.Grow(call, from, end-from); err != nil {
			return err
		}
		from = end
	}
	return nil
}
