package cli

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"heapscope/internal/atomicfile"
	"heapscope/internal/cc/allocator"
	"heapscope/internal/cli/report"
	"heapscope/internal/text"
	"heapscope/model"
	"heapscope/view"
	"heapscope/workloads"
)

// An svgView is the part of the screen that an SVG picture shows.
type svgView string

const wholeScreen svgView = "screen"

var scenes = map[svgView]view.Scene{
	"heap": view.HeapScene, "close-up": view.CloseUpScene, "history": view.HistoryScene, "compare": view.CompareScene,
}

type exporter struct {
	job
	options       model.Options
	svgView       svgView
	width, height int
}

func exportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export SOURCE -o FILE",
		Short: "Write a picture, an animation or a native trace",
		Long: `Write a file, of the kind that its ending names. No terminal is needed.

  .svg    the screen at --at, by default at the peak; or one --view alone
  .cast   the animation from --at on, for asciinema play
  .trace  the source in the native format, up to --at`,
		Example: `  heapscope export checkerboard --at 13 -o slide.svg --theme light
  heapscope export peak --view history -o history.svg
  heapscope export merge -o merge.cast --speed 2
  heapscope export buddy -o my-lesson.trace`,
		Args: oneSource,
	}
	e := exporter{svgView: wholeScreen, width: 100, height: 30, options: model.Options{At: model.AtPeak}}
	var path string
	cmd.Flags().StringVarP(&path, "output", "o", "", "the `FILE` to write: .svg, .cast or .trace")
	numberFlag(cmd, &e.options.At, "at", "the call to show", 0, workloads.MaxCalls)
	choiceFlag(cmd, &e.svgView, "view", "what an SVG shows", wholeScreen, "heap", "close-up", "history", "compare")
	numberFlag(cmd, &e.width, "width", "the screen's columns", 60, 500)
	numberFlag(cmd, &e.height, "height", "the screen's rows", 18, 200)
	addSpeedFlag(cmd, &e.options.Speed)
	look, source := addLookFlags(cmd), addSourceFlags(cmd)
	source.addRivalFlag(cmd)
	addShowFlags(cmd, &e.options)

	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		write, err := e.writerFor(path)
		if err != nil {
			return err
		}
		defer source.close()
		e.job, err = source.load(cmd, args[0], allocator.Full)
		if err != nil {
			return err
		}
		if err := e.checkOutput(path); err != nil {
			return err
		}
		if err := source.setUp(&e.options, e.job); err != nil {
			return err
		}
		e.options.Theme = look.forFile()
		defer cleanUpOnSignal()()
		return atomicfile.Write(path, write)
	}
	return cmd
}

func (e *exporter) writerFor(path string) (func(io.Writer) error, error) {
	switch ending := strings.ToLower(filepath.Ext(path)); {
	case ending == ".svg":
		return e.writeSVG, nil
	case path == "":
		return nil, errors.New("export needs -o FILE, ending in .svg, .cast or .trace")
	case ending != ".cast" && ending != ".trace":
		return nil, fmt.Errorf("can't tell what to write from the name %s: end it in .svg, .cast or .trace",
			text.Quote(filepath.Base(path)))
	case e.svgView != wholeScreen:
		return nil, errors.New("--view is for .svg files")
	case ending == ".cast":
		return e.writeCast, nil
	}
	return e.writeTrace, nil
}

func (e *exporter) writeSVG(w io.Writer) error {
	studio, err := model.NewStudio(e.options, e.width, e.height)
	if err != nil {
		return err
	}
	defer studio.Close()
	var screen *view.Screen
	if e.svgView == wholeScreen {
		screen = studio.Screen()
	} else {
		screen = studio.Scene(scenes[e.svgView])
	}
	_, err = io.WriteString(w, screen.SVG())
	return err
}

func (e *exporter) writeTrace(w io.Writer) error {
	if e.options.At != model.AtPeak {
		e.trace = e.trace.Branch(e.options.At)
	}
	return report.Native(w, e.trace, e.heaps...)
}
