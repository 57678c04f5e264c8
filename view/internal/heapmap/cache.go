package heapmap

import "heapscope/workloads/replay"

// A Cache keeps the extents and scales of one player's lanes. They are slow to work out, and they
// change only when more of the trace has been prepared.
type Cache struct {
	prepared int // how many calls had been prepared when the maps were made
	extents  map[*replay.Lane]*Extent
	scales   map[fitKey]Scale
}

// A Room is the cells that a map has to fit in.
type Room struct {
	Columns, Rows int
	Unfolded      bool // The parts of the heap that the run never uses are shown too.
	Shared        bool // The scale must also suit the player's other lanes, so that addresses line up.
}

type fitKey struct {
	lane *replay.Lane
	room Room
}

// Extent returns the extent of a lane's run.
func (c *Cache) Extent(player *replay.Player, lane *replay.Lane) *Extent {
	if c.prepared != player.Prepared() || c.extents == nil {
		*c = Cache{player.Prepared(), map[*replay.Lane]*Extent{}, map[fitKey]Scale{}}
	}
	if c.extents[lane] == nil {
		c.extents[lane] = newExtent(lane.Heap, lane.Terrain())
	}
	return c.extents[lane]
}

// Fit returns the scale at which a lane's whole run fits in a room.
func (c *Cache) Fit(player *replay.Player, lane *replay.Lane, room Room) Scale {
	own, key := c.Extent(player, lane), fitKey{lane, room}
	if s, ok := c.scales[key]; ok {
		return s
	}
	extents := []*Extent{own}
	if room.Shared {
		extents = nil
		for _, other := range player.Lanes {
			extents = append(extents, c.Extent(player, other))
		}
	}
	c.scales[key] = fit(own, extents, room)
	return c.scales[key]
}
