package view

import (
	"slices"
	"strings"

	"heapscope/alloc"
	"heapscope/internal/text"
	"heapscope/workloads"
	"heapscope/workloads/replay"
)

// A Scene is what fills the middle of the screen.
type Scene uint8

// The scenes.
const (
	HeapScene Scene = iota
	HistoryScene
	CompareScene
	CloseUpScene // only for [DrawScene]
)

// State is everything that a screen is drawn from. The pointers to modes are nil
// unless that mode is on.
type State struct {
	Width, Height int
	Theme         *Theme
	Player        *replay.Player
	Cache         *Cache  // optional
	Spent         *Screen // optional: one that is no longer wanted, to draw over

	Scene      Scene
	Playing    bool
	Speed      float64
	Zoom       Zoom
	Typed      int            // how many of the trace's last calls were typed at the prompt
	Unsaved    bool           // whether any typed line is
	OffScript  bool           // the captions were written for another heap
	Script     string         // which heap that was
	Pane       workloads.Pane // the one that the user has turned to, if any
	Brief      bool           // tell the frame in a few words
	Motion     float64        // the share still to come of the motion that leads to the frame
	Notice     Notice
	Outdated   bool   // an allocator's source has changed, and doesn't build
	BuildError string // why not, unless that has been put away
	Keys       []Key  // the hints on the last line, most needed first

	Inspector *Inspector
	FaultList *FaultList
	Quiz      *Quiz
	Prompt    *Prompt
	Picker    *Picker
	Help      *Help
}

// A Notice is a message that stands in for the frame's sentence.
type Notice struct {
	Text string
	Bad  bool
}

// A Key is a key and what it does.
type Key struct{ Keys, Does string }

// A Cache keeps what is slow to work out and the same from frame to frame. Use a
// new one for each player.
type Cache struct {
	titles     []string
	coded      alloc.Config // the heap whose routines have codeLines
	codeLines  int
	prepared   int // calls, when the plots and scales were made
	plots      map[*replay.Lane]*plot
	scales     map[fitKey]scale
	history    historyPicture
	remedyCall int
	remedy     alloc.Remedy
	advice     string
	largest    []alloc.Block
	writers    writers

	aboutPointers *bool
	leakSites     []replay.LeakSite // at the end
}

// A painter draws one state.
type painter struct {
	State
	lane  *replay.Lane // the first, which is the one shown alone
	heap  *alloc.Heap
	frame replay.Frame
}

func newPainter(s State) *painter {
	if s.Cache == nil {
		s.Cache = new(Cache)
	}
	return (&painter{State: s}).of(s.Player.Lanes[0])
}

// of returns a painter for another lane.
func (p *painter) of(lane *replay.Lane) *painter {
	return &painter{p.State, lane, lane.Heap, lane.Frame()}
}

// chosen is the block that the user has picked out, if any.
func (p *painter) chosen() alloc.Block {
	switch {
	case p.Inspector != nil && p.watched() && p.Inspector.Block.Exists():
		return bytesOf(p.Inspector.Word)
	case p.Inspector != nil:
		return p.Inspector.Block
	case p.asking():
		return p.heap.Hole(p.Quiz.Choice)
	}
	return alloc.Block{}
}

// focus is the stretch of the heap that the panes light up together.
func (p *painter) focus() alloc.Block {
	if p.Inspector != nil || p.asking() {
		return p.chosen()
	}
	return p.frame.Focus
}

// partner is the second block that the frame is about, if any.
func (p *painter) partner() alloc.Block {
	if p.Inspector != nil || p.asking() {
		return alloc.Block{}
	}
	return p.frame.Other
}

// stage is the frame's, unless the user's choice has taken over the focus.
func (p *painter) stage() alloc.Stage {
	if p.Inspector != nil || p.asking() {
		return alloc.NoStage
	}
	return p.frame.Stage
}

// step is the frame's step, unless the user's choice has taken over the focus.
func (p *painter) step() replay.Step {
	if p.Inspector != nil || p.asking() {
		return replay.Done
	}
	return p.frame.Step
}

func (p *painter) hueOf(b alloc.Block) ink { return hue + ink(p.lane.Colour(b)) }

// overhead is the metadata in a used block.
func (p *painter) overhead() int {
	header, footer := p.heap.Framing(alloc.Block{Size: 1, Call: 1})
	return header + footer
}

func (p *painter) family() alloc.Family { return p.heap.Config().Design.Family() }

func (p *painter) unlisted(hole alloc.Block) bool { return slices.Contains(p.heap.Unlisted(), hole) }

// freeWord is what the bytes between used blocks can truly be called.
func (p *painter) freeWord() string {
	if p.heap.Knows(alloc.FreeList) {
		return "free"
	}
	return "gap"
}

// addr writes an address as the narration does.
func (p *painter) addr(addr int) string {
	if p.Player.Hex() {
		return text.Hex.Addr(addr)
	}
	return p.unit().Addr(text.Decimal, addr)
}

// Sizes are written in the unit that the trace has them in: exactly, rounded if large,
// or with no B.
func (p *painter) unit() text.Unit        { return text.Unit(p.Player.Trace.Unit) }
func (p *painter) exact(bytes int) string { return p.unit().Bytes(bytes) }
func (p *painter) size(bytes int) string  { return p.unit().Size(bytes) }
func (p *painter) sized(bytes int) string { return p.unit().Int(bytes) }

// addrWidth is enough for any address of the run.
func (p *painter) addrWidth() int {
	g := p.plot()
	last := g.addr(g.end() - 1)
	return max(len(p.addr(last)), len(p.addr(last|1))) // which is no whole number of K
}

// inCall reports whether the frame is part of a call.
func (p *painter) inCall() bool {
	return p.frame.Step != replay.Opening && p.frame.Step != replay.Closing && !p.frame.Between()
}

// callsMade counts the call of the frame too, unless the frame comes before it.
func (p *painter) callsMade() int {
	if p.frame.Between() {
		return p.frame.Call - 1
	}
	return p.frame.Call
}

// shortName is a used block's name in some columns. One like list.c:12 keeps its line.
func (p *painter) shortName(b alloc.Block, width int) string {
	name := p.lane.Name(b)
	switch {
	case widthOf(span{text: name}) <= width:
		return name
	case p.Player.Trace.FileOf(p.Player.Trace.Call(b.Call)) != "":
		name = name[strings.LastIndexByte(name, ':'):]
	}
	if widthOf(span{text: name}) > width {
		return text.Clip(name, width-1)
	}
	return name
}
