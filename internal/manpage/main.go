// Manpage writes heapscope's manual pages and shell completions into a folder,
// for a release. It is a program of its own to keep them out of the binary.
package main

import (
	"cmp"
	"errors"
	"log"
	"os"
	"path/filepath"

	"github.com/spf13/cobra/doc"
	"github.com/spf13/pflag"

	"heapscope/internal/cli"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: manpage FOLDER")
	}
	man, completions := filepath.Join(os.Args[1], "man"), filepath.Join(os.Args[1], "completions")
	root := cli.Command()
	for _, cmd := range append(root.Commands(), root) {
		// The page shows each flag as --name=DEFAULT, which needs something after the sign.
		cmd.Flags().VisitAll(func(f *pflag.Flag) { f.DefValue = cmp.Or(f.DefValue, f.Value.Type()) })
	}
	err := errors.Join(
		os.MkdirAll(man, 0o755),
		os.MkdirAll(completions, 0o755),
		doc.GenManTree(root, &doc.GenManHeader{Section: "1", Source: "heapscope", Manual: "User Commands"}, man),
		root.GenBashCompletionFileV2(filepath.Join(completions, "heapscope.bash"), true),
		root.GenZshCompletionFile(filepath.Join(completions, "heapscope.zsh")),
		root.GenFishCompletionFile(filepath.Join(completions, "heapscope.fish"), true),
		root.GenPowerShellCompletionFileWithDesc(filepath.Join(completions, "heapscope.ps1")),
	)
	if err != nil {
		log.Fatal(err)
	}
}
