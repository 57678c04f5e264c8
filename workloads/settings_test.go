package workloads

import (
	"slices"
	"strings"
	"testing"
)

func layers(t *testing.T, lists ...string) (all []Settings) {
	t.Helper()
	for _, list := range lists {
		settings, err := ParseSettings(list)
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, settings)
	}
	return all
}

func TestResolve(t *testing.T) {
	for input, want := range map[string]string{
		"size=1K":                               "magic size=1024",
		"magic size=1024 best | policy=worst":   "magic size=1024 policy=worst",
		"magic size=0x400 | chain":              "chain size=1024",
		"magic size=1024 best | csapp":          "csapp policy=best",
		"ostep header=4 order=fifo | explicit":  "explicit order=fifo",
		"magic | design=buddy,size=1MiB":        "buddy size=1048576",
		"magic size=1024 | design=buddy,size=7": "size 7 is too small",
	} {
		c, err := Resolve(layers(t, strings.Split(input, "|")...)...)
		if got := SettingsOf(c).String(); err == nil && got != want ||
			err != nil && !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s: got %s, %v; want %s", input, got, err, want)
		}
	}
}

func TestLineupsAreTitledByTheirDifferences(t *testing.T) {
	for rivals, want := range map[string][]string{
		"first | best":   {"first fit", "best fit"},
		"coalesce=never": {"coalesce=immediate", "coalesce=never"},
		"buddy size=8K":  {"magic", "buddy size=8192"},
	} {
		heaps, err := Lineup(layers(t, "magic"), layers(t, strings.Split(rivals, "|")...))
		if err != nil || !slices.Equal(Titles(heaps), want) {
			t.Errorf("%s: got %q, %v", rivals, Titles(heaps), err)
		}
	}
}

func TestBranchesDoNotDisturbEachOther(t *testing.T) {
	var trunk Trace
	for size := range uint64(2*chunkLen + 5) {
		trunk.Append(Call{Size: size + 1}.Named("t"))
	}
	for _, at := range []int{0, 7, chunkLen, trunk.Len()} {
		left, right := trunk.Branch(at), trunk.Branch(at)
		left.Append(Call{Size: 1e6}.Named("l"))
		right.Append(Call{Size: 2e6}.Named("r"))
		if left.Statement(at+1) != "l = malloc(1000000)" || right.Statement(at+1) != "r = malloc(2000000)" ||
			at < trunk.Len() && trunk.Call(at+1).Size != uint64(at+1) {
			t.Errorf("branches at %d share a call", at)
		}
	}
}

func TestSettingsOfAnyLayoutResolveToIt(t *testing.T) {
	for list, fewest := range map[string]string{
		"csapp word=8 align=16":                "csapp word=8",
		"explicit word=8 align=8 min-split=32": "explicit align=8 word=8",
		"csapp footers=free min-split=16":      "csapp min-split=16 footers=free",
		"buddy header=0":                       "buddy header=0",
		"buddy header=8":                       "buddy",
		"ostep holes=1K+5":                     "ostep holes=1024+5",
	} {
		settings, _ := ParseSettings(list)
		c, err := Resolve(settings)
		if again, _ := Resolve(SettingsOf(c)); err != nil || again != c || SettingsOf(c).String() != fewest {
			t.Errorf("%s: %v, %s", list, err, SettingsOf(c))
		}
	}
	if c, _ := Resolve(Settings{KeyDesign: "ostep", KeyHeader: "0"}, Settings{KeyDesign: "buddy"}); c.Headerless {
		t.Error("an OSTEP exercise's header=0 took buddy's header away")
	}
}
