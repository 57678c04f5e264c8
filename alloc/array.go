package alloc

import (
	"fmt"
	"math"
)

// The array designs are the first allocator that most students write: one static
// array, with a header before every block.
//
//	0        4           104      108                 4096
//	│ 100 y @ │ payload … │ 3988 n @ │ free …            │
//
// A header has the payload's size, so the next header is found by adding: from 0,
// that is 0 + 4 + 100. There is no list of holes. A search steps over every block,
// used ones too, which is why this is called an implicit list.
//
// Nothing leads backwards. To find the block before the one freed, free has to
// sweep the array from its start.
type array struct{ defaultRules }

var magicDesign = design{
	summary: "a 4 KiB array; 4 B headers with a flag and a magic byte",
	family:  ArrayFamily,
	rules:   func(d defaultRules) rules { return array{d} },
	size:    4096,
	// The magic byte lets free tell a header from data, most of the time.
	layout: layout{header: 4, magic: '@', slots: []slot{
		{Header, PayloadSize, 0, 2},
		{Header, LetterFlag, 2, 1},
		{Header, MagicCode, 3, 1},
	}},
}

var chainDesign = design{
	summary: "a 5 KB array; 12 B headers, each pointing to the next",
	family:  ArrayFamily,
	rules:   func(d defaultRules) rules { return array{d} },
	size:    5012,
	// The link tells nothing that the size doesn't, and it costs four more bytes in each block.
	layout: layout{header: 12, slots: []slot{
		{Header, PayloadSize, 0, 4},
		{Header, FreeFlag, 4, 4},
		{Header, NextLink, 8, 4},
	}},
}

// checkSettings refuses a heap so large that its first hole's size would not fit in a header.
func (h array) checkSettings() error {
	if most := math.MaxInt16 + h.header; h.slots[0].size == 2 && h.config.Size > most {
		return fmt.Errorf("size %d is too large: %s keeps sizes in an int16, so its heap is at most %d B",
			h.config.Size, h.config.Design, most)
	}
	return nil
}

// damageToMerge looks at every header, because the sweep to the block before reads them all. So one
// damaged header stops every free.
func (h array) damageToMerge(Block) *Fault { return h.damageToSweep() }
