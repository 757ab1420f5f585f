package machine

import "testing"

func TestSizes(t *testing.T) {
	for text, want := range map[string]int64{"0": 0, "4096": 4096, "12B": 12, "500MB": 500e6, "1.5 GiB": 3 << 29, "2g": 2 << 30, "1Ti": 1 << 40} {
		if got, err := ParseBytes(text); err != nil || got != want {
			t.Errorf("ParseBytes(%q) = %d, %v; want %d", text, got, err, want)
		}
	}
	for _, text := range []string{"", "GiB", "-1", "nan", "inf", "1e30", "3 furlongs"} {
		if got, err := ParseBytes(text); err == nil {
			t.Errorf("ParseBytes(%q) = %d, want an error", text, got)
		}
	}
	if got := FormatBytes(3 << 29); got != "1.5 GiB" {
		t.Errorf("FormatBytes = %q", got)
	}
}

func TestThisMachine(t *testing.T) {
	if memory := Memory(); memory < 1<<20 || memory > 1<<50 {
		t.Errorf("Memory = %d", memory)
	}
	if disk, err := DiskOf(t.TempDir()); err != nil || disk.Total <= 0 || disk.Free > disk.Total {
		t.Errorf("DiskOf = %+v, %v", disk, err)
	}
}
