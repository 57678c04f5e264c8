package formats

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"

	"golang.org/x/text/encoding"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"heapscope/internal/text"
)

// decode undoes gzip, UTF-16 and UTF-32.
func decode(r io.Reader) (io.Reader, error) {
	in := bufio.NewReader(r)
	if magic, _ := in.Peek(2); string(magic) == "\x1f\x8b" {
		unzipped, err := gzip.NewReader(in)
		if err != nil {
			return in, whyUnreadable(err)
		}
		in = bufio.NewReader(unzipped)
	}
	start, _ := in.Peek(4)
	limited := &limiter{in, maxBytes}
	if wide := wideEncoding(start); wide != nil {
		return wide.NewDecoder().Reader(limited), nil
	}
	return limited, nil
}

// wideEncoding goes by the byte-order mark or, without one, by the zero bytes
// that ASCII has in UTF-16.
func wideEncoding(start []byte) encoding.Encoding {
	if len(start) < 4 {
		return nil
	}
	switch s := string(start); {
	case s == "\xff\xfe\x00\x00" || s == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case s[:2] == "\xff\xfe" || s[0] != 0 && s[1] == 0 && s[2] != 0 && s[3] == 0:
		return utf16.UTF16(utf16.LittleEndian, utf16.UseBOM)
	case s[:2] == "\xfe\xff" || s[0] == 0 && s[1] != 0 && s[2] == 0 && s[3] != 0:
		return utf16.UTF16(utf16.BigEndian, utf16.UseBOM)
	}
	return nil
}

// A limiter fails, rather than ends, once too much has been read.
type limiter struct {
	io.Reader
	left int
}

func (l *limiter) Read(p []byte) (int, error) {
	n, err := l.Reader.Read(p)
	l.left -= n
	if l.left < 0 {
		return 0, errTooBig
	}
	return n, err
}

func whyUnreadable(err error) error {
	if errors.Is(err, errTooBig) {
		return err
	}
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		return errors.New("the gzip data is cut short")
	}
	return fmt.Errorf("cannot read further: %s", text.Safe(err.Error()))
}
