package text

import "testing"

func TestOnlyNoneAndAllAreWrittenAsSuch(t *testing.T) {
	for share, want := range map[float64]string{
		0: "0%", 0.004: "<1%", 0.006: "1%", 0.994: "99%", 0.996: ">99%", 1: "100%",
	} {
		if got := Percent(share); got != want {
			t.Errorf("%v is %s, want %s", share, got, want)
		}
	}
}

func TestArticles(t *testing.T) {
	for size, want := range map[string]string{"4 B": "a", "8 B": "an", "18 B": "an", "180 B": "a", "11,000 B": "an"} {
		if got := A(size); got != want+" "+size {
			t.Errorf("got %q", got)
		}
	}
}
