package alloc_test

import (
	"errors"
	"fmt"

	"heapscope/alloc"
)

func Example() {
	heap, _ := alloc.New(alloc.Magic.Config())
	a, _ := heap.Malloc(100)
	b, _ := heap.Malloc(50)
	heap.Free(a)

	fmt.Println("b is at", b.Addr())
	for hole := range heap.Holes(0) {
		fmt.Println("hole of", hole.Size, "at", hole.Addr)
	}
	fmt.Printf("fragmentation %.4f\n", heap.Stats().Fragmentation())
	// Output:
	// b is at 108
	// hole of 104 at 0
	// hole of 3938 at 158
	// fragmentation 0.0257
}

func ExampleHeap_Listen() {
	config := alloc.Buddy.Config()
	config.Size = 1024
	heap, _ := alloc.New(config)
	heap.Listen(func(e alloc.Event) {
		if e.Kind == alloc.Split {
			fmt.Println("split off", e.Other.Size, "at", e.Other.Addr)
		}
	})
	heap.Malloc(100)
	// Output:
	// split off 512 at 512
	// split off 256 at 256
	// split off 128 at 128
}

func ExampleFault() {
	heap, _ := alloc.New(alloc.Magic.Config())
	a, _ := heap.Malloc(8)
	b, _ := heap.Malloc(8)
	fmt.Println(heap.Write(a, []byte("ten bytes!")))

	var fault *alloc.Fault
	if errors.As(heap.Free(b), &fault) {
		fmt.Println(fault.Kind, "in the", fault.Damage.Kind, "field, by call", fault.Damage.Write)
	}
	// Output:
	// overflow: address 4
	// corrupt-header in the size field, by call 3
}
