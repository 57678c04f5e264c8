package cc

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	"heapscope/internal/text"
)

// A Compiler is the system's C compiler, set up for one size of pointer.
type Compiler struct {
	Is32Bit bool // It builds with -m32.

	command []string
	work    *Workspace
	clang   bool
}

// FindCompiler returns the compiler named by $CC, or else the first of cc, gcc and clang that exists.
func FindCompiler(ctx context.Context, work *Workspace) (Compiler, error) {
	for _, name := range []string{strings.TrimSpace(os.Getenv("CC")), "cc", "gcc", "clang"} {
		c := Compiler{command: strings.Fields(name), work: work}
		if name == "" {
			continue
		}
		if _, err := exec.LookPath(c.command[0]); err == nil {
			version, _ := c.Run(ctx, "--version")
			c.clang = strings.Contains(version, "clang")
			return c, nil
		}
		if os.Getenv("CC") != "" {
			return c, fmt.Errorf("$CC is %s, and there is no such program: set it to gcc or clang", name)
		}
	}
	return Compiler{}, errors.New("this needs a C compiler, and there is no cc: install gcc or clang " +
		"(apt install gcc, dnf install gcc, or xcode-select --install), or name one in $CC")
}

// For32Bits returns a compiler of 32-bit programs. It prefers gcc, because clang can't add the hooks to
// those.
func (c Compiler) For32Bits() Compiler {
	if _, err := exec.LookPath("gcc"); c.clang && err == nil {
		c.command, c.clang = []string{"gcc"}, false
	}
	c.Is32Bit = true
	return c
}

// A CompileError says that something doesn't compile, in the compiler's own words.
type CompileError struct{ Name, Output string }

func (e *CompileError) Error() string {
	return e.Name + " doesn't compile:\n" + strings.TrimRight(e.Output, "\n")
}

// WithName puts the name of what was being built into an error, if it is a [CompileError].
func WithName(err error, name string) error {
	if failure := new(CompileError); errors.As(err, &failure) {
		failure.Name = name
	}
	return err
}

// A cappedText keeps the start of what is written to it.
type cappedText struct{ strings.Builder }

func (t *cappedText) Write(p []byte) (int, error) {
	const most = 64 << 10
	t.Builder.Write(p[:min(len(p), most-t.Len())])
	return len(p), nil
}

// Run runs the compiler, and returns what it printed, including any warnings.
func (c Compiler) Run(ctx context.Context, args ...string) (string, error) {
	const timeLimit = time.Minute
	if c.Is32Bit {
		args = append([]string{"-m32"}, args...)
	}
	cmd := exec.Command(c.command[0], slices.Concat(c.command[1:], args)...)
	var out cappedText
	cmd.Stdout, cmd.Stderr = &out, &out
	done, err := c.work.Start(cmd)
	if err != nil {
		return "", err
	}
	select {
	case err = <-done:
		if c.work.IsClosed() { // It was killed, so its status says nothing about the code.
			return "", ErrClosed
		} else if err != nil {
			err = &CompileError{Output: cmp.Or(out.String(), c.command[0]+": "+err.Error())}
		}
		return out.String(), err
	case <-ctx.Done():
		err = ctx.Err()
	case <-time.After(timeLimit):
		err = errors.New("the compiler is still at work after a minute")
	}
	KillGroup(cmd.Process)
	<-done
	return "", err
}

// WatchFlags returns the flags that add the hooks. They also turn some errors back into warnings, since
// course work is often written for older compilers.
func (c Compiler) WatchFlags() []string {
	flags := strings.Fields(`-g -gdwarf-4 -O0 -fno-builtin -fsanitize=thread -fcommon -U_FORTIFY_SOURCE -DDRIVER
		-std=gnu11 -fgnu89-inline -Wno-error=int-conversion -Wno-error=implicit-function-declaration
		-Wno-error=implicit-int -Wno-error=incompatible-pointer-types`)
	if c.clang {
		return append(flags, "-mllvm", "-tsan-instrument-read-before-write", "-fno-addrsig")
	}
	return flags
}

// CompileOurs compiles one of our own C files in the workspace, and returns the object file's path. It
// reuses the object from an earlier build if there is one.
func (c Compiler) CompileOurs(ctx context.Context, source string) (string, error) {
	source = c.work.Path(source)
	object := source + text.Either(c.Is32Bit, "-32.o", ".o")
	if _, err := os.Stat(object); err == nil {
		return object, nil
	}
	if _, err := c.Run(ctx, "-O1", "-w", "-fno-builtin", "-std=gnu11", "-c", source, "-o", object+".new"); err != nil {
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
