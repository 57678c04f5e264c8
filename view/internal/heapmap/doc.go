// Package heapmap fits a heap to a rectangle of cells, and draws it there.
//
// Drawing a map takes three steps:
//
//  1. An [Extent] is worked out from the whole run. It says which addresses the heap will ever hold,
//     and which of those are ever used. Its [Axis] leaves out the gaps between far-apart regions.
//  2. [Cache.Fit] chooses a [Scale], which cuts the extent into rows (fit.go). Because the scale
//     depends on the run and not on the frame, the picture holds still while the run plays.
//     Only a long run changes its scale, a few times, as its heap grows (steps.go).
//  3. [Draw] asks the heap what is under each cell (heapmap.go). A block that has cells of its own is
//     cut into header, payload, slack and footer (block.go) and gets a label (label.go). Blocks that
//     are too small for that are shaded together (shade.go).
//
// The cost of drawing depends on the number of cells, not on the number of blocks.
package heapmap
