package model

import (
	"cmp"
	"os"
	"path/filepath"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"heapscope/view"
	"heapscope/workloads"
	"heapscope/workloads/formats"
	"heapscope/workloads/replay"
)

func (m *model) pickWorkload() {
	p := &picker{title: "Workloads", placeholder: "type to filter, or a file's path to open it"}
	p.all = []choice{{view.Choice{Name: "learn", Group: "course", Summary: "the lessons in order, with questions"}, (*model).openContents}}
	for _, b := range workloads.Builtins() {
		p.all = append(p.all, choice{
			view.Choice{Name: b.Name, Group: string(b.Group), Summary: b.Summary, Current: b.Name == m.source.Name},
			func(m *model) { m.open(b.Name) },
		})
	}
	p.more = p.files
	m.openPicker(p)
}

// files offers the files whose path starts with what is typed.
func (p *picker) files(typed string) (choices []choice) {
	const most = 200
	if typed == "" {
		return []choice{p.folder("."+string(filepath.Separator), "open a file…")}
	}
	dir, start := filepath.Split(typedPath(typed))
	entries, _ := os.ReadDir(cmp.Or(dir, "."))
	for _, entry := range entries {
		name := entry.Name()
		if !strings.HasPrefix(name, start) || name[0] == '.' && start == "" || len(choices) == most {
			continue
		}
		if info, err := os.Stat(dir + name); err == nil && info.IsDir() {
			choices = append(choices, p.folder(dir+name+string(filepath.Separator), name+"/"))
		} else {
			choices = append(choices, file(dir+name, name, "open this file"))
		}
	}
	if len(choices) == 0 && strings.ContainsAny(typed, `./\`) {
		return []choice{file(dir+start, start, "no such file")}
	}
	return choices
}

func (p *picker) folder(path, name string) choice {
	return choice{view.Choice{Name: name, Group: "file", Summary: "browse the folder"}, func(*model) {
		p.set(path)
		p.filter()
	}}
}

func file(path, name, summary string) choice {
	if _, isBuiltin := workloads.Find(path); isBuiltin {
		path = "./" + path
	}
	return choice{view.Choice{Name: name, Group: "file", Summary: summary}, func(m *model) { m.open(path) }}
}

type openedMsg struct {
	request int
	trace   *workloads.Trace
	err     error
}

// open reads a source in the background, since a file may be large.
func (m *model) open(source string) {
	m.dropTyped(func() {
		m.latestOpen++
		m.notify("Reading " + source + "…")
		request, params := m.latestOpen, m.params
		m.command(func() tea.Msg {
			trace, err := formats.Open(source, params)
			return openedMsg{request, trace, err}
		})
	})
}

// dropTyped does something that replaces the trace. If typed lines would be lost, it asks first.
func (m *model) dropTyped(replace func()) {
	if m.unsaved() {
		m.push(&confirm{question: "What you typed is unsaved; :save FILE would keep it. Drop it?", yes: replace})
	} else {
		replace()
	}
}

func (m *model) opened(msg openedMsg) {
	if msg.request != m.latestOpen { // The user has asked for another file since, or closed the picker.
		return
	}
	if msg.err != nil {
		m.warn(msg.err.Error())
		return
	}
	// The heap that the user chose is kept for the new trace. The exceptions are a trace that can't run on
	// it, and a trace whose captions are about its own heap.
	d := newDocument(msg.trace, m.flags, nil)
	d.picks = m.picks
	if len(m.allocators) > 0 {
		d.hasOwn = m.hasOwn
		d.rivals = m.rivals
		d.comparing = m.comparing
	} else if heaps, err := d.heaps(); err != nil ||
		len(msg.trace.Captions) > 0 && msg.trace.For(heaps[0]) == msg.trace {
		d.flags, d.picks = nil, nil
	}
	if m.job != nil {
		m.cancelJob()
	}
	m.guided = false
	m.review = nil
	if err := m.rerun(d, replay.Position{}, m.startOpened); err != nil {
		m.warn(err.Error())
	}
}

// startOpened starts to play a trace that has been opened in place of another.
func (m *model) startOpened() {
	if m.quiz() != nil {
		m.switchTo(&quiz{})
	} else {
		m.switchTo(watch{})
	}
	m.zoom = view.Zoom{}
	m.notice = view.Notice{}
	m.speed = suitableSpeed(m.trace.Len())
	if m.guided && m.startSpeed > 0 {
		m.speed = m.startSpeed
	}
	m.begin(true)
}
