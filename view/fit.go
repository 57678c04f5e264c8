package view

import (
	"math/bits"
	"slices"

	"heapscope/alloc"
	"heapscope/workloads/replay"
)

// This file chooses the map's scale. It goes by the whole run and not by the frame,
// so the picture holds still.

// A plot is a run's terrain, in positions on its axis.
type plot struct {
	axis
	terrain replay.Terrain
	used    []replay.Range
	table   replay.Range // empty if there is none
	buddy   bool

	partitioned bool
}

// plot takes a pass over the terrain, so it is kept until more is prepared.
func (p *painter) plot() *plot {
	c := p.Cache
	if c.prepared != p.Player.Prepared() || c.plots == nil {
		c.prepared = p.Player.Prepared()
		c.plots = map[*replay.Lane]*plot{}
		c.scales = map[fitKey]scale{}
	}
	if c.plots[p.lane] == nil {
		c.plots[p.lane] = newPlot(p.heap, p.lane.Terrain())
	}
	return c.plots[p.lane]
}

func newPlot(heap *alloc.Heap, t replay.Terrain) *plot {
	ranges := slices.Clone(t.Held)
	if partitions := heap.Config().Partitions.Regions(); len(partitions) > 0 {
		ranges = nil
		for _, r := range partitions {
			ranges = append(ranges, replay.Range{Start: r.Addr, End: r.End()})
		}
	}
	g := &plot{axis: newAxis(ranges), terrain: t, partitioned: heap.Config().Partitions.Len() > 0}
	g.buddy = heap.Config().Design.Family() == alloc.BuddyFamily
	dataEnd := g.end()
	if heap.Entries() > 0 {
		table := heap.RegionAt(dataEnd - 1)
		if table.Kind != alloc.Entries {
			table = heap.RegionAt(table.Addr - 1)
		}
		g.table = replay.Range{Start: table.Addr, End: table.End()}
		dataEnd = table.Addr
	}
	for _, r := range t.Used {
		if from, to := g.pos(r.Start), min(g.pos(r.End), dataEnd); from < to {
			g.used = append(g.used, replay.Range{Start: from, End: to})
		}
	}
	return g
}

// A grid is one way to cut a plot into rows.
type grid struct {
	rowBytes int
	tile     int  // if not 0, rows start at the first block, and hold whole tiles
	unfolded bool // nothing is left out
	unbroken bool // partitions share rows
}

// sections are the stretches that start on a row of their own: each arena or region,
// if there is room for that.
func (g *plot) sections(grid grid, room int) (sections []replay.Range, headed bool) {
	whole := replay.Range{Start: g.start(), End: g.end()}
	switch {
	case g.table.End > 0 && room > 1:
		whole.End = g.table.Start
	case len(g.ranges) > 1 && len(g.ranges) <= room && !grid.unbroken:
		for i := range g.ranges {
			sections = append(sections, replay.Range{Start: g.starts[i], End: g.endOf(i)})
		}
		return sections, 2*len(sections) < room || g.partitioned && 2*len(sections) == room
	}
	if grid.tile > 0 {
		whole.Start = g.used[0].Start
	}
	return []replay.Range{whole}, false
}

// lay cuts the plot into rows of one line each, or returns nil if they don't fit.
func (g *plot) lay(grid grid, room int) (rows []mapRow) {
	sections, headed := g.sections(grid, room)
	used := g.used
	if grid.unfolded || len(used) == 0 || room < 3 {
		used = sections
	}
	for _, section := range sections {
		if headed {
			rows = append(rows, mapRow{kind: headingRow, pos: section.Start, end: section.End})
		}
		for pos := section.Start; pos < section.End && len(rows) <= room; {
			for len(used) > 0 && used[0].End <= pos {
				used = used[1:]
			}
			row := nextRow(pos, section.End, grid.rowBytes, used)
			rows = append(rows, row)
			pos = row.end
		}
	}
	if g.table.End > 0 && room > 1 {
		rows = append(rows, mapRow{kind: tableRow, pos: g.table.Start, end: g.table.End})
	}
	if len(rows) > room {
		return nil
	}
	return rows
}

// nextRow is a fold if more than two rows would pass before anything is used.
func nextRow(pos, end, rowBytes int, used []replay.Range) mapRow {
	idleTo := end
	if len(used) > 0 && used[0].Start < end {
		idleTo = pos + max(0, used[0].Start-pos)/rowBytes*rowBytes
	}
	if idleTo-pos > 2*rowBytes {
		return mapRow{kind: foldRow, pos: pos, end: idleTo}
	}
	return mapRow{pos: pos, end: min(pos+rowBytes, end)}
}

// widestByte is the most cells that a byte is given.
const widestByte = 6

// chooseGrid finds the finest grid that suits all of some plots, so that heaps
// side by side share a scale.
//
// Blocks that are nearly all one size go an odd number to a row. Then none is cut
// by a row's end, and every other one makes a checkerboard. Otherwise a row is a
// power of two, unless that would leave a third of the pane empty, or lose the small
// blocks of a short run.
func chooseGrid(plots []*plot, columns, room int, unfolded bool) grid {
	fits := func(grid grid) bool {
		return !slices.ContainsFunc(plots, func(g *plot) bool { return g.lay(grid, room) == nil })
	}
	least := ceilDiv(columns, widestByte)
	if g := plots[0]; g.partitioned && len(g.ranges) <= columns/2 {
		return g.partitionGrid(least, room, len(plots) > 1)
	}
	if tile := commonTile(plots); tile > 0 && !unfolded {
		for across := 3; 3*across <= columns; across += 2 {
			if tiled := (grid{rowBytes: across * tile, tile: tile}); tiled.rowBytes >= least && fits(tiled) {
				return tiled
			}
		}
	}
	regular := grid{rowBytes: 1 << bits.Len(uint(least-1)), unfolded: unfolded}
	for !fits(regular) {
		regular.rowBytes *= 2
	}
	for coarser(plots, regular, columns, room) {
		regular.rowBytes *= 2
	}
	filled, losesDetail := 0, false
	for _, g := range plots {
		filled = max(filled, g.fills(regular, room))
		losesDetail = losesDetail || g.losesDetail(regular.rowBytes, columns, room)
	}
	if !losesDetail && (3*filled >= 2*room || regular.rowBytes <= columns || plots[0].buddy) {
		return regular
	}
	const steps = 16
	finer := regular
	for step := steps/2 + 1; step < steps; step++ {
		finer.rowBytes = regular.rowBytes * step / steps
		if fits(finer) {
			return finer
		}
	}
	return regular
}

// partitionGrid draws the textbook's figure: a bar for each partition, or where heaps are
// side by side or there is no room for that, one bar for all.
func (g *plot) partitionGrid(least, room int, shared bool) grid {
	if shared || len(g.ranges) > room {
		return grid{rowBytes: max(least, g.end()), unfolded: true, unbroken: true}
	}
	widest := slices.MaxFunc(g.ranges, func(a, b replay.Range) int { return (a.End - a.Start) - (b.End - b.Start) })
	return grid{rowBytes: max(least, widest.End-widest.Start), unfolded: true}
}

// coarser reports whether half as many rows, each taller, would be better. They are
// if the blocks stay large, and either the pane is filled much better or heaps side
// by side come nearer to being one bar each.
func coarser(plots []*plot, now grid, columns, room int) bool {
	next := grid{rowBytes: 2 * now.rowBytes, unfolded: now.unfolded}
	for _, g := range plots {
		if g.terrain.Smallest*columns < 8*next.rowBytes || g.lay(next, room) == nil ||
			now.rowBytes >= g.end()-g.start() {
			return false
		}
	}
	fills, would := plots[0].fills(now, room), plots[0].fills(next, room)
	return 4*fills < 3*would || len(plots) > 1 && fills <= would
}

// fills is how many lines a grid takes up. One with a fold takes them all, by unfolding.
func (g *plot) fills(grid grid, room int) (lines int) {
	rows := g.lay(grid, room)
	tall := tallest(rows, room)
	for _, row := range rows {
		if row.kind == foldRow {
			return room
		}
		lines += row.height(tall)
	}
	return lines
}

func commonTile(plots []*plot) int {
	first := plots[0]
	for _, g := range plots {
		if g.buddy || len(g.ranges) > 1 || g.terrain.Tile != first.terrain.Tile || len(g.used) == 0 ||
			g.used[0].Start != first.used[0].Start {
			return 0
		}
	}
	return first.terrain.Tile
}

// losesDetail reports whether a run has few enough blocks to follow one by one, and
// yet its smallest would get under two cells; or has regions that would each leave
// much of their last row empty.
func (g *plot) losesDetail(rowBytes, columns, room int) bool {
	t := g.terrain
	if len(g.ranges) > 1 && len(g.ranges) <= room {
		return true
	}
	return !g.buddy && t.Smallest > 0 && 4*t.MostBlocks <= columns*room && t.Smallest*columns < 2*rowBytes
}

// columnsFor gives up a few columns where that makes every tile, byte or cell alike.
func (grid grid) columnsFor(columns int) int {
	power := 1 << (bits.Len(uint(columns)) - 1)
	switch {
	case grid.tile > 0:
		across := grid.rowBytes / grid.tile
		return columns / across * across
	case grid.rowBytes <= columns:
		return columns / grid.rowBytes * grid.rowBytes
	case grid.rowBytes%power == 0 && 8*power >= 7*columns:
		return power
	}
	return columns
}

// tallest is how many lines each row of bytes can have.
func tallest(rows []mapRow, room int) int {
	const besideAFold = 3
	stretched, most := 0, room
	for _, row := range rows {
		if row.kind == bytesRow {
			stretched++
		} else if row.kind == foldRow {
			most = besideAFold
		}
	}
	return max(1, min(most, (room-len(rows)+stretched)/max(stretched, 1)))
}

// scaleFor gives each row of bytes its lines, and spends any that are left on
// unfolding.
func (g *plot) scaleFor(grid grid, columns, room, lines int) scale {
	s := scale{axis: g.axis, rowBytes: grid.rowBytes, columns: grid.columnsFor(columns)}
	rows := g.lay(grid, room)
	spare := room
	for _, row := range rows {
		spare -= row.height(lines)
	}
	add := func(pos, end int) {
		for line := range lines {
			s.rows = append(s.rows, mapRow{pos: pos, end: end, line: line, lines: lines})
		}
	}
	for _, row := range rows {
		if needs := ceilDiv(row.end-row.pos, s.rowBytes)*lines - 1; row.kind == foldRow && needs <= spare {
			for pos := row.pos; pos < row.end; pos += s.rowBytes {
				add(pos, min(pos+s.rowBytes, row.end))
			}
			spare -= needs
			continue
		}
		for ; row.kind == foldRow && spare >= lines; spare -= lines {
			add(row.pos, row.pos+s.rowBytes)
			row.pos += s.rowBytes
		}
		if row.kind == bytesRow {
			add(row.pos, row.end)
		} else {
			s.rows = append(s.rows, row)
		}
	}
	return s
}

type fitKey struct {
	lane          *replay.Lane
	columns, room int
	unfolded      bool
	shared        bool
}

// fit returns the lane's scale for an area. A shared one suits the other lanes too.
func (p *painter) fit(columns, room int, shared bool) scale {
	own, key := p.plot(), fitKey{p.lane, columns, room, p.Zoom.Unfolded && !shared, shared}
	if s, ok := p.Cache.scales[key]; ok {
		return s
	}
	plots := []*plot{own}
	if shared {
		plots = nil
		for _, lane := range p.Player.Lanes {
			plots = append(plots, p.of(lane).plot())
		}
	}
	grid, lines := chooseGrid(plots, columns, room, key.unfolded), room
	for _, g := range plots {
		lines = min(lines, tallest(g.lay(grid, room), room))
	}
	p.Cache.scales[key] = own.scaleFor(grid, columns, room, lines)
	return p.Cache.scales[key]
}
