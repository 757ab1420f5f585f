package machine

import (
	"errors"
	"math"
	"strconv"
	"strings"
)

const prefixes = "kmgt"

// FormatBytes writes a size for people, such as "1.5 GiB".
func FormatBytes(bytes int64) string {
	size, unit := float64(bytes), "B"
	for _, prefix := range strings.ToUpper(prefixes) {
		if size < 1024 {
			break
		}
		size, unit = size/1024, string(prefix)+"iB"
	}
	return strconv.FormatFloat(math.Round(size*10)/10, 'f', -1, 64) + " " + unit
}

// ParseBytes reads a size such as 4096, 500MB or 1.5GiB. A bare K, M, G or T is binary.
func ParseBytes(text string) (int64, error) {
	number, base := strings.ToLower(strings.TrimSpace(text)), 1024.0
	if rest, ok := strings.CutSuffix(number, "b"); ok {
		number = rest
		if !strings.HasSuffix(rest, "i") {
			base = 1000
		}
	}
	number, scale := strings.TrimSuffix(number, "i"), 1.0
	if n := len(number); n > 0 {
		if power := strings.IndexByte(prefixes, number[n-1]); power >= 0 {
			number, scale = number[:n-1], math.Pow(base, float64(power+1))
		}
	}
	size, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if size *= scale; err != nil || !(size >= 0 && size < 1<<62) {
		return 0, errors.New("not a size such as 500MB or 4GiB")
	}
	return int64(size), nil
}
