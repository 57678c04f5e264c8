package formats

import (
	"errors"
	"fmt"
	"strings"

	"heapscope/alloc"
	"heapscope/internal/lazy"
	"heapscope/internal/text"
	"heapscope/workloads"
)

// An ostepReader reads what OSTEP's malloc.py prints, or the list that its -A
// option takes. Printed answers are ignored: the replay works them out.
type ostepReader struct {
	*builder
	pointers    map[int]workloads.Ref
	list        numberedLine // the allocList setting, for a file with nothing else
	settingLine int
	skipped     warningCounter
}

func newOSTEP(b *builder) reader {
	b.trace.Heap = workloads.Settings{workloads.KeyDesign: string(alloc.OSTEP)}
	return &ostepReader{builder: b, pointers: map[int]workloads.Ref{}}
}

var (
	ostepCall = lazy.Regexp(`^(?:ptr\[(\d+)\] *= *alloc *\(([^)]*)\)|free *\( *ptr\[(\d+)\] *\))` +
		`(?: *returned[^=]*|;)?$`)

	ostepKeys = map[string]workloads.Key{
		"size": workloads.KeySize, "baseaddr": workloads.KeyBase, "headersize": workloads.KeyHeader,
		"alignment": workloads.KeyAlign, "policy": workloads.KeyPolicy, "listorder": workloads.KeyOrder,
		"coalesce": workloads.KeyCoalesce,
	}
	ostepValues = map[string]string{
		"alignment -1": "1", "coalesce true": string(alloc.Immediate), "coalesce false": string(alloc.Never),
		"listorder addrsort": string(alloc.AddressOrder), "listorder sizesort+": string(alloc.SizeUp),
		"listorder sizesort-": string(alloc.SizeDown), "listorder insert-front": string(alloc.LIFO),
		"listorder insert-back": string(alloc.FIFO),
	}
	straighten = strings.NewReplacer("–", "-", "−", "-", "“", `"`, "”", `"`, "‘", "'", "’", "'")
)

func (r *ostepReader) read(line string) error {
	line, _, _ = strings.Cut(straighten.Replace(fold(line)), "#")
	line = strings.TrimSpace(line)
	word, value := cutWord(line)
	switch call := ostepCall().FindStringSubmatch(line); {
	case call != nil && call[1] != "":
		return r.allocate(call[1], strings.TrimSpace(call[2]))
	case call != nil:
		return r.free(call[3])
	case ostepKeys[word] != "":
		return r.set(word, value)
	case word == "alloclist":
		r.list = numberedLine{r.line, value, nil}
	case strings.HasPrefix(line, "+") || ostepList().MatchString(line):
		return r.readList(strings.TrimPrefix(line, "-a"))
	case strings.Contains(line, "alloc(") || strings.Contains(line, "free(") || strings.HasPrefix(line, "ptr["):
		return fmt.Errorf(`expected "ptr[N] = Alloc(SIZE)" or "Free(ptr[N])", not %s`, text.Quote(line))
	}
	return nil
}

func (r *ostepReader) set(word, value string) (err error) {
	if r.trace.Len() > 0 {
		return errors.New("a setting after the first call: put each exercise in a file of its own")
	}
	if ours, ok := ostepValues[word+" "+value]; ok {
		value = ours
	}
	r.settingLine = r.line
	r.trace.Heap, err = r.trace.Heap.With(ostepKeys[word], value)
	return err
}

// readList reads +10,-0,+5: allocate 10, free the 0th allocation, allocate 5.
func (r *ostepReader) readList(list string) error {
	for item := range strings.SplitSeq(strings.Trim(list, ` "'`), ",") {
		var err error
		item = strings.TrimSpace(item)
		switch {
		case item == "":
		case item[0] == '+':
			err = r.allocate(fmt.Sprint(len(r.pointers)), item[1:])
		case item[0] == '-':
			err = r.freeListed(item[1:])
		default:
			err = fmt.Errorf("%s in the list is neither +SIZE nor -INDEX; write sizes without commas", text.Quote(item))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// freeListed skips an index that is not yet allocated, as malloc.py does.
func (r *ostepReader) freeListed(index string) error {
	if id, err := parseID(index); err == nil && id >= len(r.pointers) {
		r.skipped.note(r.line)
		return nil
	}
	return r.free(index)
}

func (r *ostepReader) allocate(index, sizeWord string) error {
	id, err := parseID(index)
	if err != nil {
		return err
	}
	size, err := parseCount("size", sizeWord)
	r.pointers[id] = r.add(workloads.Call{Func: workloads.Malloc, Size: size}.Named(fmt.Sprintf("ptr[%d]", id)))
	return err
}

func (r *ostepReader) free(index string) error {
	id, err := parseID(index)
	if err != nil {
		return err
	}
	ptr, ok := r.pointers[id]
	if !ok {
		return fmt.Errorf("ptr[%d] is freed, but was never allocated", id)
	}
	r.add(workloads.Call{Func: workloads.Free, Ptr: ptr})
	return nil
}

func (r *ostepReader) finish() error {
	if _, err := workloads.Resolve(r.trace.Heap); err != nil {
		r.line = r.settingLine
		return err
	}
	if r.trace.Len() == 0 && r.list.text != "" {
		r.line = r.list.number
		if err := r.readList(r.list.text); err != nil {
			return err
		}
	}
	r.skipped.report(r.builder, "skipped %s of an index that was not yet allocated", "free")
	if r.trace.Len() == 0 {
		return errors.New("this OSTEP exercise has no calls")
	}
	return nil
}
