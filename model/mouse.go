package model

import (
	tea "github.com/charmbracelet/bubbletea"

	"heapscope/view"
)

func mouseHelp() view.HelpSection {
	return view.HelpSection{Title: "Mouse", Keys: hints(
		"click", "inspect a block or a hole",
		"drag", "move along the timeline",
		"wheel", "zoom; on the addresses, pan",
	)}
}

// A chooser is a mode whose rows can be clicked.
type chooser interface{ choose(m *model, item int) }

func (m *model) mouse(msg tea.MouseMsg) {
	switch {
	case msg.Action == tea.MouseActionRelease:
		m.drag = nil
	case msg.Action == tea.MouseActionMotion:
		if m.drag == nil {
			return
		}
		if target := m.currentScreen().Drag(m.drag.X, m.drag.Y, msg.X); target.Kind == view.Timeline {
			m.jump(target.Value)
		}
	case msg.Button == tea.MouseButtonWheelUp:
		m.wheel(msg, -1)
	case msg.Button == tea.MouseButtonWheelDown:
		m.wheel(msg, +1)
	case msg.Button == tea.MouseButtonLeft:
		m.click(msg)
	}
}

func (m *model) click(msg tea.MouseMsg) {
	if _, waiting := m.top().(*confirm); waiting {
		return
	}
	target := m.currentScreen().At(msg.X, msg.Y)
	m.notice = view.Notice{}
	switch target.Kind {
	case view.Timeline:
		m.drag = &msg
		m.jump(target.Value)
	case view.CallLine:
		m.jump(target.Value)
	case view.Item:
		if c, ok := m.top().(chooser); ok && (m.hasOverlay() || m.asking()) {
			c.choose(m, target.Value)
		} else if m.awaitsAnswer() {
			m.answer(target.Value)
		}
	case view.MapCell, view.ListedAt:
		m.clickBlock(target.Value)
	}
}

func (m *model) clickBlock(addr int) {
	switch b := m.lane().Heap.BlockAt(addr); {
	case m.asking() && !m.hasOverlay() && b.Free() && m.quiz().next.Holes > 0:
		m.quiz().choose(m, m.lane().Heap.Position(b))
	case m.awaitsAnswer() && !m.hasOverlay() && b.Free() && m.asked.Holes > 0:
		m.answer(m.lane().Heap.Position(b))
	case b.Exists():
		m.enter(&inspector{addr: b.Addr})
	}
}

func (m *model) wheel(msg tea.MouseMsg, direction int) {
	target := m.currentScreen().At(msg.X, msg.Y)
	inspector, inspecting := m.top().(*inspector)
	_, typing := m.top().(*prompt)
	switch {
	case target.Kind == view.Addresses, target.Kind == view.MapCell && (msg.Shift || msg.Alt || msg.Ctrl):
		m.pan(direction, false)
	case target.Kind == view.MapCell:
		m.zoomBy(-direction, target.Value)
	case target.Kind == view.Dump && inspecting:
		inspector.scrollBy(m, direction)
	case target.Kind == view.ListedAt && m.top() == mode(watch{}):
		m.clickBlock(target.Value) // In the inspector, the wheel moves along the list.
	case typing:
	case direction < 0:
		m.top().press(m, tea.KeyMsg{Type: tea.KeyUp})
	default:
		m.top().press(m, tea.KeyMsg{Type: tea.KeyDown})
	}
}
