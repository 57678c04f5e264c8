package workloads

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"heapscope/alloc"
	"heapscope/internal/text"
)

// A Key names a heap setting, in a flag, a heap line or --vs alike.
type Key string

// The keys.
const (
	KeyDesign   Key = "design"
	KeySize     Key = "size"
	KeyPolicy   Key = "policy"
	KeyCoalesce Key = "coalesce"
	KeyOrder    Key = "order"
	KeyAlign    Key = "align"
	KeyMinSplit Key = "min-split"
	KeyRealloc  Key = "realloc"
	KeyHeader   Key = "header"
	KeyBase     Key = "base"
)

// Keys lists every key.
func Keys() []Key {
	return []Key{
		KeyDesign, KeySize, KeyPolicy, KeyCoalesce, KeyOrder, KeyAlign, KeyMinSplit, KeyRealloc, KeyHeader, KeyBase,
	}
}

// Choices lists a key's values, or nothing if it takes a number of bytes.
func (k Key) Choices() []string { return k.field(new(alloc.Config)).choices }

// A field reads and writes one setting of a Config.
type field struct {
	choices []string
	get     func() string
	set     func(value string)
}

func (k Key) field(c *alloc.Config) field {
	switch k {
	case KeyDesign:
		return wordField(&c.Design, alloc.Designs())
	case KeyPolicy:
		return wordField(&c.Policy, alloc.Policies())
	case KeyCoalesce:
		return wordField(&c.Coalesce, alloc.Coalescings())
	case KeyOrder:
		return wordField(&c.Order, alloc.Orders())
	case KeyRealloc:
		return wordField(&c.Realloc, alloc.Resizings())
	}
	n := map[Key]*int{
		KeySize: &c.Size, KeyAlign: &c.Align, KeyMinSplit: &c.MinSplit, KeyHeader: &c.Header, KeyBase: &c.Base,
	}[k]
	return field{nil, func() string { return strconv.Itoa(*n) }, func(value string) { *n, _ = strconv.Atoi(value) }}
}

func wordField[T ~string](word *T, choices []T) field {
	f := field{nil, func() string { return string(*word) }, func(value string) { *word = T(value) }}
	for _, choice := range choices {
		f.choices = append(f.choices, string(choice))
	}
	return f
}

// Settings are changes to a heap's configuration. The values are in the form
// that [Settings.With] gives them.
type Settings map[Key]string

// With returns the settings and one more, or says what is wrong with it.
func (s Settings) With(key Key, value string) (Settings, error) {
	if key == "allocator" {
		return nil, errors.New("only the command line can name code to run: use --allocator, or --vs allocator=FILE")
	}
	if !slices.Contains(Keys(), key) {
		return nil, fmt.Errorf("unknown setting %s: choose %s", text.Quote(string(key)), text.List(Keys(), "or"))
	}
	word, choices := strings.ToLower(strings.TrimSpace(value)), key.Choices()
	if choices == nil {
		n, ok := parseBytes(word)
		if !ok {
			return nil, fmt.Errorf("%s %s is not a number of bytes, such as 4096, 0x1000 or 4K", key, text.Quote(value))
		}
		word = strconv.Itoa(n)
	} else if !slices.Contains(choices, word) {
		return nil, fmt.Errorf("unknown %s %s: choose %s", key, text.Quote(value), text.List(choices, "or"))
	}
	more := Settings{key: word}
	for k, v := range s {
		if k != key {
			more[k] = v
		}
	}
	return more, nil
}

func parseBytes(word string) (int, bool) {
	base, shift := 10, 0
	if hex, ok := strings.CutPrefix(word, "0x"); ok {
		word, base = hex, 16
	} else if word = strings.TrimSuffix(strings.TrimSuffix(word, "ib"), "b"); word != "" {
		if shift = 10 * (strings.IndexByte("kmg", word[len(word)-1]) + 1); shift > 0 {
			word = word[:len(word)-1]
		}
	}
	n, err := strconv.ParseUint(word, base, 62)
	return int(n) << shift, err == nil && n <= math.MaxInt>>shift
}

// ParseSettings reads key=value pairs between commas or spaces, such as
// "design=buddy,size=8192". A design or a policy may stand without its key.
func ParseSettings(list string) (settings Settings, err error) {
	list = strings.NewReplacer(" =", "=", "= ", "=").Replace(strings.Join(strings.Fields(list), " "))
	list = strings.ReplaceAll(list, "= ", "=")
	for word := range strings.FieldsFuncSeq(strings.ToLower(list), func(r rune) bool { return r == ',' || r == ' ' }) {
		key, value, hasKey := strings.Cut(word, "=")
		switch {
		case hasKey:
		case word[0] >= '0' && word[0] <= '9':
			return nil, fmt.Errorf("%s has no key: write key=value, and numbers without commas or spaces",
				text.Quote(word))
		case slices.Contains(KeyPolicy.Choices(), word):
			key, value = string(KeyPolicy), word
		default:
			key, value = string(KeyDesign), word
		}
		if settings, err = settings.With(Key(key), value); err != nil {
			return nil, err
		}
	}
	if settings == nil {
		return nil, fmt.Errorf("no settings given: write something like design=buddy,size=8192")
	}
	return settings, nil
}

// String writes the settings as [ParseSettings] reads them.
func (s Settings) String() string {
	var words []string
	for _, key := range Keys() {
		if value, ok := s[key]; ok {
			words = append(words, string(key)+"="+value)
		}
	}
	return strings.TrimPrefix(strings.Join(words, " "), "design=")
}

// Changes lists what must be set to turn one configuration into another.
func Changes(from, to alloc.Config) Settings {
	changes := Settings{}
	for _, key := range Keys() {
		if value := key.field(&to).get(); value != key.field(&from).get() {
			changes[key] = value
		}
	}
	return changes
}

// SettingsOf returns the fewest settings that resolve to c.
func SettingsOf(c alloc.Config) Settings {
	settings := Changes(c.Design.Config(), c)
	settings[KeyDesign] = string(c.Design)
	return settings
}
