// Package view draws the screen: a [State] goes in, and a [Screen] comes out.
// It handles no messages and does no I/O.
//
// Each pane has a file, and paints on a box: a clipped rectangle of the screen's
// cells. So no line can outgrow the terminal, and no control character in a
// user's text can get through. Lip Gloss supplies the borders, and turns each
// style into escape sequences once, for every run of cells that has it.
//
//	screen := view.Draw(view.State{Width: 80, Height: 24, Theme: theme, Player: player})
//	fmt.Print(screen.String()) // or screen.SVG()
package view
