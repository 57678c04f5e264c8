package view

import (
	"fmt"
	"strings"

	"heapscope/internal/text"
)

// histogram counts the holes of each size class.
func (p *painter) histogram(b box) {
	counts := p.heap.HolesByClass()
	low, high, most := len(counts), 0, 0
	for class, count := range counts {
		if count > 0 {
			low = min(low, class)
			high = class
			most = max(most, count)
		}
	}
	heading, rest := b.cutTop(1)
	heading.rule(0, "sizes · top bar "+text.Int(most))
	bars, axis := rest.cutBottom(1)
	width := max(1, min(b.w/(high-low+1), 5))
	labelEnd := 0
	for class := low; class <= high; class++ {
		x := (class - low) * width
		for i := range max(1, width-1) {
			bars.column(x+i, counts[class], most, fg(shade+2))
		}
		if label := powerLabel(class); x >= labelEnd && x+len(label) <= b.w {
			labelEnd = axis.print(x, 0, in(dim, label)) + 1
		}
	}
}

// powerLabel writes 2 to a power as 512 or 4K.
func powerLabel(power int) string {
	return strings.TrimSpace(fmt.Sprintf("%d%c", 1<<(power%10), " KMG"[power/10]))
}

// column draws a bar that fills the box's height for the value most. Any value
// above 0 shows.
func (b box) column(x, value, most int, s style) {
	eighths := ceilDiv(value*8*b.h, max(most, 1))
	for y := range b.h {
		if level := min(eighths-8*y, 8); level > 0 {
			b.set(x, b.h-1-y, levels[level], s)
		}
	}
}
