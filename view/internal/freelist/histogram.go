package freelist

import (
	"heapscope/internal/canvas"
	"heapscope/internal/text"
)

// histogram draws a bar for each size class, whose height is the number of its holes.
func (p Pane) histogram(b canvas.Box) {
	counts := p.Heap.HolesByClass()
	low, high, most := len(counts), 0, 0
	for class, count := range counts {
		if count > 0 {
			low = min(low, class)
			high = class
			most = max(most, count)
		}
	}
	heading, rest := b.CutTop(1)
	heading.Rule(0, "sizes · top bar "+text.Int(most))
	bars, axis := rest.CutBottom(1)
	width := max(1, min(b.W/(high-low+1), 5))
	labelEnd := 0
	for class := low; class <= high; class++ {
		x := (class - low) * width
		for i := range max(1, width-1) {
			bars.Bar(x+i, counts[class], most, (canvas.Shade + 2).Style())
		}
		if label := text.PowerOfTwo(class); x >= labelEnd && x+len(label) <= b.W {
			labelEnd = axis.Print(x, 0, canvas.Dim.Text(label)) + 1
		}
	}
}
