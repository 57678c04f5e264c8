package cc

import (
	"cmp"
	"debug/dwarf"
	"debug/elf"
	"debug/macho"
	"path/filepath"
	"runtime"
	"slices"
	"sort"
	"strings"

	"heapscope/alloc"
)

// A binaryFile is an object file or a program. It has its symbols, in address order, and its debug
// information.
type binaryFile struct {
	symbols []Symbol
	debug   *dwarf.Data
}

// A Symbol is a function or a variable of a program.
type Symbol struct {
	Name       string
	Addr, Size uint64
}

func openBinary(path string) (binaryFile, error) {
	if runtime.GOOS == "darwin" {
		return openMachO(path)
	}
	f, err := elf.Open(path)
	if err != nil {
		return binaryFile{}, err
	}
	defer f.Close()
	var b binaryFile
	symbols, _ := f.Symbols()
	for _, s := range symbols {
		if s.Size > 0 {
			b.symbols = append(b.symbols, Symbol{s.Name, s.Value, s.Size})
		}
	}
	b.sortSymbols()
	b.debug, _ = f.DWARF() // A file with no code has no debug information.
	return b, nil
}

// openMachO reads a macOS file. Its symbols have no sizes, so each is taken to end where the next begins.
// A program's debug information is in a separate file beside it.
func openMachO(path string) (b binaryFile, err error) {
	f, err := macho.Open(path)
	if err != nil {
		return b, err
	}
	defer f.Close()
	for _, s := range cmp.Or(f.Symtab, &macho.Symtab{}).Syms {
		if s.Sect > 0 && int(s.Sect) <= len(f.Sections) && s.Type&0xE0 == 0 {
			in := f.Sections[s.Sect-1]
			b.symbols = append(b.symbols,
				Symbol{strings.TrimPrefix(s.Name, "_"), s.Value, in.Addr + in.Size - s.Value})
		}
	}
	b.sortSymbols()
	for i := 1; i < len(b.symbols); i++ {
		b.symbols[i-1].Size = min(b.symbols[i-1].Size, b.symbols[i].Addr-b.symbols[i-1].Addr)
	}
	if beside, err := macho.Open(path + ".dSYM/Contents/Resources/DWARF/" + filepath.Base(path)); err == nil {
		defer beside.Close()
		f = beside
	}
	b.debug, _ = f.DWARF()
	return b, nil
}

func (b binaryFile) sortSymbols() {
	slices.SortFunc(b.symbols, func(x, y Symbol) int { return cmp.Compare(x.Addr, y.Addr) })
}

// entries yields each entry of the debug information, with a reader that stands just after that entry.
func (b binaryFile) entries(yield func(*dwarf.Entry, *dwarf.Reader) bool) {
	if b.debug == nil {
		return
	}
	for r := b.debug.Reader(); ; {
		if e, err := r.Next(); e == nil || err != nil || !yield(e, r) {
			return
		}
	}
}

func nameOf(e *dwarf.Entry) string {
	name, _ := e.Val(dwarf.AttrName).(string)
	return name
}

// functions lists the functions that the file defines and that are not static.
func (b binaryFile) functions(file string) (functions []Function) {
	for e, r := range b.entries {
		if e.Tag != dwarf.TagSubprogram || e.Val(dwarf.AttrLowpc) == nil || e.Val(dwarf.AttrExternal) == nil {
			continue
		}
		f := Function{Name: nameOf(e), File: file, Result: b.typeOf(e)}
		for e.Children {
			child, _ := r.Next()
			if child == nil || child.Tag == 0 {
				break
			}
			if child.Tag == dwarf.TagFormalParameter {
				f.Params = append(f.Params, Param{nameOf(child), b.typeOf(child)})
			}
			r.SkipChildren()
		}
		functions = append(functions, f)
	}
	return functions
}

func (b binaryFile) typeOf(e *dwarf.Entry) Type {
	offset, ok := e.Val(dwarf.AttrType).(dwarf.Offset)
	if !ok {
		return VoidType
	}
	t, _ := b.debug.Type(offset)
	for {
		switch u := t.(type) {
		case *dwarf.TypedefType:
			t = u.Type
		case *dwarf.QualType:
			t = u.Type
		case *dwarf.PtrType:
			return PointerType
		case *dwarf.VoidType:
			return VoidType
		case *dwarf.BoolType:
			return BoolType
		case *dwarf.IntType, *dwarf.UintType, *dwarf.CharType, *dwarf.UcharType, *dwarf.EnumType:
			return cmp.Or(map[int64]Type{1: "signed char", 2: "short", 4: "int", 8: "long long"}[t.Size()], otherType)
		default:
			return otherType
		}
	}
}

// A lineTable says where in the source each instruction is from.
type lineTable []lineRow

type lineRow struct {
	addr uint64
	site alloc.Site // This is empty from where the user's code ends.
}

// lines reads the line table. The function rename returns the name that the user knows a file by, or "" if
// the file is not the user's.
func (b binaryFile) lines(rename func(string) string) (table lineTable) {
	type extent struct {
		name       string
		start, end uint64
	}
	var functions []extent
	for e := range b.entries {
		switch e.Tag {
		case dwarf.TagSubprogram:
			if ranges, _ := b.debug.Ranges(e); len(ranges) > 0 {
				functions = append(functions, extent{nameOf(e), ranges[0][0], ranges[0][1]})
			}
		case dwarf.TagCompileUnit:
			rows, _ := b.debug.LineReader(e)
			for row := new(dwarf.LineEntry); rows != nil && rows.Next(row) == nil; {
				switch {
				case row.EndSequence || row.File == nil:
					table = append(table, lineRow{addr: row.Address})
				case row.Line > 0: // clang gives some instructions no line.
					table = append(table, lineRow{row.Address, alloc.Site{File: rename(row.File.Name), Line: row.Line}})
				}
			}
		}
	}
	for i, row := range table {
		in := slices.IndexFunc(functions, func(f extent) bool { return f.start <= row.addr && row.addr < f.end })
		table[i].site = (alloc.Site{})
		if in >= 0 && row.site.File != "" {
			table[i].site = alloc.Site{File: row.site.File, Line: row.site.Line, Function: functions[in].name}
		}
	}
	// One file's code may end at the address where the next one's starts. The end must be sorted first.
	slices.SortStableFunc(table, func(x, y lineRow) int {
		return cmp.Or(cmp.Compare(x.addr, y.addr), min(x.site.Line, 1)-min(y.site.Line, 1))
	})
	return table
}

func (t lineTable) at(addr uint64) alloc.Site {
	if i := sort.Search(len(t), func(i int) bool { return t[i].addr > addr }); i > 0 {
		return t[i-1].site
	}
	return alloc.Site{}
}
