package model

import (
	"math/bits"

	"heapscope/view"
)

func zoomKeys() keymap {
	return keymap{"Zoom", []action{
		on("z Z", "in; out, then unfold", func(m *model) { m.zoomBy(+1, -1) }, "z"),
		unlisted(func(m *model) { m.zoomBy(-1, -1) }, "Z"),
		on("[ ]", "pan a row", func(m *model) { m.pan(-1, false) }, "["),
		unlisted(func(m *model) { m.pan(+1, false) }, "]"),
		on("pgup pgdn", "pan a page", func(m *model) { m.pan(-1, true) }, "pgup"),
		unlisted(func(m *model) { m.pan(+1, true) }, "pgdown"),
		on("F", "follow the action, or not", (*model).toggleFollow, "F"),
	}}
}

// zoomBy halves or doubles the bytes in a cell. If it is given an address, it keeps that address in the
// same row, and stops following the action. Zooming out from the part that the run uses shows the whole
// heap.
func (m *model) zoomBy(direction, around int) {
	g := m.measure()
	w, cellBytes := g.Window, 2*m.zoom.CellBytes
	switch {
	case w.Columns == 0:
		m.notify("Only the map of a single heap can be zoomed.")
		return
	case cellBytes == 0 && (direction < 0 || m.zoom.Unfolded):
		m.zoom = view.Zoom{Unfolded: direction < 0}
		if direction < 0 || m.measure().Window != w {
			return
		}
		m.zoomBy(direction, around) // Nothing was folded, so that step changed nothing.
		return
	case direction > 0 && w.RowBytes <= w.Columns:
		m.notify("Every byte has a cell of its own already.")
		return
	case direction > 0:
		cellBytes = 1 << max(0, bits.Len(uint(w.RowBytes*3/4/w.Columns))-1)
	}
	if cellBytes*w.Columns >= w.WholeHeap {
		m.zoom = view.Zoom{}
		return
	}
	row, anchor := w.Rows/2, w.Top+w.Rows/2*w.RowBytes
	if around >= 0 {
		row, anchor = g.Anchor(around)
		m.zoom.Pinned = true
	}
	m.zoom.CellBytes = cellBytes
	m.zoom.Top = anchor - row*cellBytes*w.Columns
}

func (m *model) pan(rows int, byPage bool) {
	w := m.measure().Window
	if w.RowBytes >= w.WholeHeap {
		m.notify("All that the run uses is in view. Press z to zoom in.")
		return
	}
	if byPage {
		rows *= max(1, w.Rows-1)
	}
	m.zoom.Top, m.zoom.Pinned = w.Top+rows*w.RowBytes, true
}

func (m *model) toggleFollow() {
	if m.zoom.Pinned {
		m.zoom.Pinned = false
	} else {
		m.pan(0, false)
	}
}
