package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"heapscope/internal/cli/report"
	"heapscope/internal/course"
	"heapscope/internal/text"
	"heapscope/model"
	"heapscope/workloads"
)

func learnCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "learn [LESSON | FILE... | FOLDER]",
		Short: "Take the course, or your instructor's",
		Long: `Take a course of short lessons, with questions. The enter key goes on, so a
clicker can run a lecture. Progress is saved.

LESSON is a name or a number from the contents. Trace files, or a folder of
them, are a course of their own.`,
		Example: `  heapscope learn
  heapscope learn buddy --theme light
  heapscope learn week5/`,
		ValidArgsFunction: completeLesson,
	}
	var list, reset bool
	options := model.Options{Params: workloads.DefaultParams()}
	cmd.Flags().BoolVar(&list, "list", false, "print the contents")
	cmd.Flags().BoolVar(&reset, "reset", false, "forget your progress in the course, or in the lesson named")
	cmd.Flags().BoolVar(&options.Paused, "paused", false, "start paused")
	addSpeedFlag(cmd, &options.Speed)
	look := addLookFlags(cmd)
	addShowFlags(cmd, &options)
	addHeapFlags(cmd, &options.Flags)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		session, named, err := chooseCourse(args)
		if err != nil {
			return err
		}
		if reset {
			session.Progress.Reset(named)
		}
		if session.Contents {
			session.Start = session.FirstNotDone()
		}
		if list || !hasScreen(os.Stdout) {
			if warning := session.Progress.Warning(); warning != "" {
				cmd.PrintErrln(warning)
			}
			return report.Contents(textOutput(cmd, report.Text), session)
		}
		if _, err := workloads.Resolve(options.Flags); err != nil && options.Flags[workloads.KeyDesign] != "" {
			return err
		}
		options.Session = session
		options.Trace = session.Lessons[session.Start].Trace()
		options.Theme = look.forTerminal(cmd)
		return model.Run(options)
	}
	return cmd
}

// chooseCourse reads the arguments. It also returns the lessons that they name.
func chooseCourse(args []string) (s *course.Session, named []*course.Lesson, err error) {
	s = &course.Session{Course: course.BuiltIn(), Progress: course.UsersProgress(), Guided: true}
	if len(args) == 0 {
		s.Contents = true
		return s, s.Lessons, nil
	}
	if index := s.Find(args[0]); index >= 0 && len(args) == 1 {
		s.Start = index
		return s, s.Lessons[index : index+1], nil
	}
	s.Contents = course.IsFolder(args[0])
	s.Course, err = course.FromPaths(args)
	if err != nil && len(args) == 1 && !s.Contents && !strings.ContainsAny(args[0], `./\`) && !exists(args[0]) {
		err = fmt.Errorf("there is no lesson or file called %s: heapscope learn --list names the lessons", text.Quote(args[0]))
	}
	return s, s.Lessons, err
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return !errors.Is(err, fs.ErrNotExist)
}

func completeLesson(_ *cobra.Command, _ []string, typed string) (completions []string, _ cobra.ShellCompDirective) {
	for _, lesson := range course.BuiltIn().Lessons {
		if strings.HasPrefix(lesson.Name, typed) {
			completions = append(completions, cobra.CompletionWithDesc(lesson.Name, lesson.Title()))
		}
	}
	return completions, cobra.ShellCompDirectiveDefault
}
