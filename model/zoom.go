package model

import (
	"math/bits"

	"heapscope/view"
)

func zoomKeys() keymap {
	return keymap{"Zoom", []action{
		on("z Z", "in, out", func(m *model) { m.zoomBy(+1, -1) }, "z"),
		also(func(m *model) { m.zoomBy(-1, -1) }, "Z"),
		on("[ ]", "pan a row", func(m *model) { m.pan(-1, false) }, "["),
		also(func(m *model) { m.pan(+1, false) }, "]"),
		on("pgup pgdn", "pan a page", func(m *model) { m.pan(-1, true) }, "pgup"),
		also(func(m *model) { m.pan(+1, true) }, "pgdown"),
		on("F", "follow the action, or not", (*model).toggleFollow, "F"),
	}}
}

// zoomBy halves or doubles the bytes in a cell. Given an address, it keeps that
// in its row, and stops following.
func (m *model) zoomBy(direction, around int) {
	w := m.draw().Window
	if w.Columns == 0 {
		m.tell("Only the map of a single heap can be zoomed.")
		return
	}
	cellBytes := 2 * m.zoom.CellBytes
	if direction > 0 {
		if w.RowBytes <= w.Columns {
			m.tell("Every byte has a cell of its own already.")
			return
		}
		cellBytes = 1 << max(0, bits.Len(uint(w.RowBytes*3/4/w.Columns))-1)
	}
	if cellBytes*w.Columns >= w.WholeHeap || cellBytes == 0 {
		m.zoom = view.Zoom{}
		return
	}
	row, anchor := w.Rows/2, w.Top+w.Rows/2*w.RowBytes
	if around >= 0 {
		row, anchor, m.zoom.Pinned = (around-w.Top)/w.RowBytes, around, true
	}
	m.zoom.CellBytes, m.zoom.Top = cellBytes, anchor-row*cellBytes*w.Columns
}

func (m *model) pan(rows int, byPage bool) {
	w := m.draw().Window
	if w.RowBytes >= w.WholeHeap {
		m.tell("The whole heap is in view. Press z to zoom in.")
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
