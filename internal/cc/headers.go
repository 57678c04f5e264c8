package cc

import (
	"context"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// A source often comes without its course's headers. The stand-ins for those are searched
// last, so that the user's own win.

var simpleDefinition = regexp.MustCompile(
	`(?m)^((?:void|int|bool)[\s*]+(?:mm_init|mm_checkheap|mymalloc|myfree)\s*\([\w\s*,]*\))\s*\{`)

// writeStandIns finishes the headers whose functions have different types from course to
// course, by declaring those as the sources define them.
func (b builder) writeStandIns() error {
	for header, prefix := range map[string]string{"mm.h": "mm_", "mymalloc.h": "my"} {
		text, _ := driverFiles.ReadFile("driver/include/" + header)
		for _, file := range b.files {
			for _, match := range simpleDefinition.FindAllStringSubmatch(readCode(file), -1) {
				if strings.Contains(match[1], prefix) {
					text = append(text, strings.ReplaceAll(match[1], "bool", "_Bool")+";\n"...)
				}
			}
		}
		if prefix == "my" && !strings.Contains(string(text), "mymalloc(") &&
			!strings.Contains(string(text), "mymalloc (") {
			text = append(text, "void *mymalloc();\n"...) // for a test program that comes without the allocator
		}
		if err := os.WriteFile(filepath.Join(b.dir, header), text, 0o600); err != nil {
			return err
		}
	}
	return nil
}

var missingHeader = regexp.MustCompile(`error: '?(?:\./)?([\w-]+\.h)(?:' file not found|: )`)

const anyHeader = `#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
`

// runWithoutHeaders compiles a file. A header that is missing may hold only prototypes, so
// it tries without. If that doesn't do, the error is the first one.
func (b builder) runWithoutHeaders(ctx context.Context, args []string) (string, error) {
	const most = 4
	output, first := b.run(ctx, args...)
	for err, tries := first, 0; err != nil; tries++ {
		match := missingHeader.FindStringSubmatch(output)
		if match == nil || tries == most ||
			os.WriteFile(filepath.Join(b.dir, match[1]), []byte(anyHeader), 0o600) != nil {
			return "", first
		}
		output, err = b.run(ctx, args...)
		if err == nil && strings.Contains(output, "implicit-function-declaration") {
			return "", first // a function that is not declared would return half a pointer
		}
	}
	return output, nil
}
