package formats

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"heapscope/alloc"
	"heapscope/workloads"
)

// BenchmarkRead reads the same million calls in each large format.
func BenchmarkRead(b *testing.B) {
	trace, _ := Open("plateau", workloads.Params{Seed: 1, Calls: 1_000_000})
	lines := map[string][2]string{
		"rep":      {"a %d %[3]d\n", "f %[1]d\n"},
		"valgrind": {"--77-- malloc(%[3]d) = 0x%[2]X\n", "--77-- free(0x%[2]X)\n"},
		"mtrace":   {"@ ./a.out:[0x11ae] + 0x%[2]x %#[3]x\n", "@ ./a.out:[0x11fc] - 0x%[2]x\n"},
		"printed":  {"malloc(%[3]d) -> %[2]x\n", "free(%[2]x)\n"},
		"ltrace":   {"a.out->malloc(%[3]d)       = 0x%[2]x\n", "a.out->free(0x%[2]x)     = <void>\n"},
	}
	for _, name := range []string{"native", "rep", "valgrind", "mtrace", "ltrace", "printed"} {
		var file bytes.Buffer
		if name == "native" {
			Write(&file, trace, []alloc.Config{alloc.CSAPP.Config()}, nil)
		}
		for n := 1; name != "native" && n <= trace.Len(); n++ {
			if c := trace.Call(n); c.Func == workloads.Malloc {
				fmt.Fprintf(&file, lines[name][0], n, 0x4a40000+4096*n, c.Size)
			} else {
				fmt.Fprintf(&file, lines[name][1], c.Ptr.Call, 0x4a40000+4096*c.Ptr.Call)
			}
		}
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if got, err := Read(name, bytes.NewReader(file.Bytes())); err != nil || got.Len() != trace.Len() {
					b.Fatal(err)
				}
			}
		})
	}
}

// BenchmarkLoops unrolls a million calls, and refuses an endless loop.
func BenchmarkLoops(b *testing.B) {
	for name, script := range map[string]string{
		"million": "char *p[500000];\nfor (int i = 0; i < 500000; i++) p[i] = malloc(i % 100 + 1);\n" +
			"for (int i = 0; i < 500000; i++) free(p[i]);",
		"endless": "for (int i = 0; i < 10; i--) malloc(1);",
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := Read(name, strings.NewReader(script)); (err != nil) != (name == "endless") {
					b.Fatal(err)
				}
			}
		})
	}
}

// BenchmarkInteriorFrees reads a log in which every free is of a pointer into a block.
func BenchmarkInteriorFrees(b *testing.B) {
	var log bytes.Buffer
	for _, line := range []string{"--7-- malloc(64) = 0x%X0\n", "--7-- free(0x%X8)\n"} {
		for i := range 50_000 {
			fmt.Fprintf(&log, line, 0x4A4000+8*i)
		}
	}
	for b.Loop() {
		if got, err := Read("log", bytes.NewReader(log.Bytes())); err != nil || got.Call(got.Len()).Ptr.Offset != 8 {
			b.Fatal(err)
		}
	}
}
