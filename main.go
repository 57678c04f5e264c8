// Heapscope shows how malloc and free work.
package main

import (
	"os"

	"heapscope/internal/cli"
	"heapscope/internal/quietstart"
)

func main() {
	quietstart.Restore()
	os.Exit(cli.Main())
}
