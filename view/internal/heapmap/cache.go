package heapmap

import "heapscope/workloads/replay"

// A Cache keeps the extents and scales of one player's lanes. They are slow to work out, and they
// change only when more of the trace has been prepared.
type Cache struct {
	prepared int // how many calls had been prepared when the maps were made
	extents  map[*replay.Lane]*Extent
	scales   map[fitKey]Scale
	steps    map[*replay.Lane][]step
}

// A Room is the cells that a map has to fit in.
type Room struct {
	Columns, Rows int
	Lines         int  // If this is more than Rows, the scale is chosen for Rows, and its rows are then made taller.
	Unfolded      bool // The parts of the heap that the run never uses are shown too.
	Shared        bool // The scale must also suit the player's other lanes, so that addresses line up.
}

type fitKey struct {
	lane *replay.Lane
	room Room
	step int
}

// Extent returns the extent of a lane's run.
func (c *Cache) Extent(player *replay.Player, lane *replay.Lane) *Extent {
	if c.prepared != player.Prepared() || c.extents == nil {
		*c = Cache{player.Prepared(), map[*replay.Lane]*Extent{}, map[fitKey]Scale{}, map[*replay.Lane][]step{}}
	}
	if c.extents[lane] == nil {
		c.extents[lane] = newExtent(lane.Heap, lane.Terrain())
	}
	return c.extents[lane]
}

// Fit returns the scale at which a lane's run fits in a room. For a long run that is only the run up to
// the next step; see steps.go.
func (c *Cache) Fit(player *replay.Player, lane *replay.Lane, room Room) Scale {
	own, key := c.Extent(player, lane), fitKey{lane: lane, room: room}
	var widening Widening
	if !room.Shared && !room.Unfolded {
		key.step, widening = c.stepAt(player, lane)
	}
	s, known := c.scales[key]
	if !known {
		extents := []*Extent{own}
		if room.Shared {
			extents = nil
			for _, other := range player.Lanes {
				extents = append(extents, c.Extent(player, other))
			}
		} else if widening.Step < widening.Steps {
			own = own.upTo(c.steps[lane][key.step].limit)
			extents[0] = own
		}
		s = fit(own, extents, room)
		c.scales[key] = s
	}
	s.Widening = widening
	return s
}
