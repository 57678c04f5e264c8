// Package view draws the screen: a [State] goes in, and a [Screen] comes out. It handles no
// messages and does no I/O, so the same State always gives the same Screen.
//
//	screen := view.Draw(view.State{Width: 80, Height: 24, Theme: theme, Player: player})
//	fmt.Print(screen.String()) // or screen.SVG()
//
// # What a screen is made of
//
//	┌ title bar ───────────────────────┐  titlebar.go
//	│ heap map           │ free list   │  heappane.go, internal/freelist
//	│ one or more panes, or a panel    │  panes.go, panels.go
//	│ narration                        │  narration.go
//	│ timeline, or the prompt          │  timeline.go, prompt.go
//	└ key hints ───────────────────────┘  titlebar.go
//
// A pane, such as the close-up or the code, is one that the user can turn to with tab. A panel, such
// as the inspector or "Why it failed", takes the panes' place for as long as it has something to say.
// The history, the comparison, a picker and the help each fill the whole middle instead.
//
// A trace with a title is a lesson, and gets a quieter screen (lessonlayout.go). Its story is at the top,
// and it has only the panes that it asks for.
//
// # A worked example
//
// Follow [Draw] for the frame in which malloc(100) splits a hole, on a terminal of 80×24:
//
//  1. Draw makes a blank canvas, and a composer (compose.go). The composer is the only thing that
//     sees the whole State.
//  2. The composer asks the player for its frame, and wraps it in a Moment (internal/moment). The
//     Moment says that the focus is the new block, and that its partner is the rest of the hole.
//  3. layOut (layout.go) cuts the canvas into boxes. At this size there is room for just one pane
//     under the map, and the close-up gets it.
//  4. For each box, the composer builds the pane from its row in the table in panes.go. It hands the
//     pane the Moment and whatever else that pane needs, and nothing more.
//  5. Each pane draws in its own box. The heap pane lets internal/heapmap choose a scale and fill the
//     cells. The close-up gets its cards from internal/cards, and internal/diagram draws them.
//  6. [Screen.String] turns the cells into text with escape sequences.
//
// A box drops whatever is drawn outside it, and replaces control characters. So a pane can't spoil
// another pane, and a user's text can't steer the terminal.
//
// While they draw, the panes also mark the boxes that can be clicked, and [Screen.At] looks those up.
// [Measure] does only steps 2 and 3, for when the model needs to know where things are.
package view
