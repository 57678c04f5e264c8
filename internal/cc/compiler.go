package cc

import (
	"cmp"
	"context"
	"embed"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

//go:embed driver
var driverFiles embed.FS

// A compiler is the system's, set up for one width of pointer.
type compiler struct {
	command []string
	work    *workspace
	clang   bool
	narrow  bool // it builds with -m32
}

func findCompiler(ctx context.Context, work *workspace) (compiler, error) {
	for _, name := range []string{strings.TrimSpace(os.Getenv("CC")), "cc", "gcc", "clang"} {
		c := compiler{command: strings.Fields(name), work: work}
		if name == "" {
			continue
		}
		if _, err := exec.LookPath(c.command[0]); err == nil {
			version, _ := c.run(ctx, "--version")
			c.clang = strings.Contains(version, "clang")
			return c, nil
		}
		if os.Getenv("CC") != "" {
			return c, fmt.Errorf("$CC is %s, and there is no such program: set it to gcc or clang", name)
		}
	}
	return compiler{}, errors.New("this needs a C compiler, and there is no cc: install gcc or clang " +
		"(apt install gcc, dnf install gcc, or xcode-select --install), or name one in $CC")
}

// for32Bits returns a compiler of 32-bit programs. clang can't add the hooks to those.
func (c compiler) for32Bits() compiler {
	if _, err := exec.LookPath("gcc"); c.clang && err == nil {
		c.command, c.clang = []string{"gcc"}, false
	}
	c.narrow = true
	return c
}

// A CompileError has the compiler's own words.
type CompileError struct{ Name, Output string }

func (e *CompileError) Error() string {
	return e.Name + " doesn't compile:\n" + strings.TrimRight(e.Output, "\n")
}

// A cappedText keeps the start of what is written to it.
type cappedText struct{ strings.Builder }

func (t *cappedText) Write(p []byte) (int, error) {
	const most = 64 << 10
	t.Builder.Write(p[:min(len(p), most-t.Len())])
	return len(p), nil
}

// run returns what the compiler printed, warnings included.
func (c compiler) run(ctx context.Context, args ...string) (string, error) {
	const patience = time.Minute
	if c.narrow {
		args = append([]string{"-m32"}, args...)
	}
	cmd := exec.Command(c.command[0], slices.Concat(c.command[1:], args)...)
	var out cappedText
	cmd.Stdout, cmd.Stderr = &out, &out
	done, err := c.work.start(cmd)
	if err != nil {
		return "", err
	}
	select {
	case err = <-done:
		if c.work.isClosed() { // so its end was not its own doing
			return "", errClosed
		} else if err != nil {
			err = &CompileError{Output: cmp.Or(out.String(), c.command[0]+": "+err.Error())}
		}
		return out.String(), err
	case <-ctx.Done():
		err = ctx.Err()
	case <-time.After(patience):
		err = errors.New("the compiler is still at work after a minute")
	}
	killGroup(cmd.Process)
	<-done
	return "", err
}

// watchFlags compile the allocator so that it can be watched, and as leniently as the
// compilers that it was written for.
func (c compiler) watchFlags() []string {
	flags := strings.Fields(`-g -gdwarf-4 -O0 -fno-builtin -fsanitize=thread -fcommon -U_FORTIFY_SOURCE -DDRIVER
		-std=gnu11 -fgnu89-inline -Wno-error=int-conversion -Wno-error=implicit-function-declaration
		-Wno-error=implicit-int -Wno-error=incompatible-pointer-types`)
	if c.clang {
		return append(flags, "-mllvm", "-tsan-instrument-read-before-write", "-fno-addrsig")
	}
	return flags
}

// unpackDriver puts the driver's sources in the workspace, once.
func (w *workspace) unpackDriver() error {
	if _, err := os.Stat(filepath.Join(w.dir, "driver")); err == nil {
		return nil
	}
	return os.CopyFS(w.dir, driverFiles)
}

// driverObject compiles a file of the driver's, unless an earlier build has.
func (c compiler) driverObject(ctx context.Context, name string) (string, error) {
	object := filepath.Join(c.work.dir, fmt.Sprintf("%s-%t.o", name, c.narrow))
	if _, err := os.Stat(object); err == nil {
		return object, nil
	}
	source := filepath.Join(c.work.dir, "driver", name+".c")
	if _, err := c.run(ctx, "-O1", "-w", "-fno-builtin", "-std=gnu11", "-c", source, "-o", object+".new"); err != nil {
		return "", err
	}
	return object, os.Rename(object+".new", object)
}

// notAFlag keeps a file whose name starts with - or @ from being taken for options.
func notAFlag(path string) string {
	if strings.HasPrefix(path, "-") || strings.HasPrefix(path, "@") {
		return "./" + path
	}
	return path
}
