package run

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"time"
)

// unusedFor is how long a cache entry outlives its last use.
const unusedFor = 30 * 24 * time.Hour

// entryName matches only what the cache made, since the user may name its folder.
var entryName = regexp.MustCompile(`^(program|runtime)-[0-9a-f]{32}$`)

// cache is a folder of sources and built programs, each named after all that
// decides its content. Files appear whole, by renaming, and two runs that race
// write the same bytes, so it needs no lock.
type cache struct {
	dir       string
	temporary bool
}

// openCache falls back on a folder for this run alone.
func openCache(c *console) (*cache, error) {
	dir, err := os.Getenv("MVIVM_CACHE"), error(nil)
	if dir == "" {
		dir, err = os.UserCacheDir()
		dir = filepath.Join(dir, "mvivm")
	}
	if err == nil {
		dir, err = filepath.Abs(dir)
	}
	if err == nil {
		err = os.MkdirAll(dir, 0o700)
	}
	if err == nil {
		return &cache{dir: dir}, nil
	}
	c.notef("every run builds afresh, for want of a cache (%v); MVIVM_CACHE names a folder for one", err)
	dir, err = os.MkdirTemp("", "mvivm")
	return &cache{dir: dir, temporary: true}, err
}

func (c *cache) close() {
	if c.temporary {
		os.RemoveAll(c.dir)
	}
}

// entry returns the folder for some content, and marks it as used.
func (c *cache) entry(kind string, content ...string) string {
	sum := sha256.New()
	for _, part := range content {
		fmt.Fprintf(sum, "%d:%s", len(part), part)
	}
	dir := filepath.Join(c.dir, kind+"-"+hex.EncodeToString(sum.Sum(nil)[:16]))
	os.Chtimes(dir, time.Time{}, time.Now()) // it may not exist yet
	return dir
}

// trim removes old entries. One that stays only costs space, so errors are ignored.
func (c *cache) trim(now time.Time) {
	entries, _ := os.ReadDir(c.dir)
	for _, e := range entries {
		if info, err := e.Info(); err == nil && entryName.MatchString(e.Name()) && now.Sub(info.ModTime()) > unusedFor {
			os.RemoveAll(filepath.Join(c.dir, e.Name()))
		}
	}
}

// writeFiles puts files, named by slash-separated paths, into an entry.
func writeFiles(dir string, files map[string][]byte) error {
	for name, data := range files {
		path := filepath.Join(dir, filepath.FromSlash(name))
		if old, err := os.ReadFile(path); err == nil && string(old) == string(data) {
			continue
		}
		err := publish(path, func(temp string) error { return os.WriteFile(temp, data, 0o600) })
		if err != nil {
			return err
		}
	}
	return nil
}

// publish makes a file under a name that the go command ignores, and renames it.
func publish(path string, create func(temp string) error) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	scratch, err := os.MkdirTemp(filepath.Dir(path), "_new")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	temp := filepath.Join(scratch, filepath.Base(path))
	if err := create(temp); err != nil {
		return err
	}
	// Windows will not replace a file that another run has just published and opened.
	if err := os.Rename(temp, path); err != nil && !(errors.Is(err, fs.ErrPermission) && exists(path)) {
		return err
	}
	return nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// generatorID identifies this build of the generator and the runtime in it. It
// lets a run find its program without planning the query.
func generatorID() (string, error) {
	path, err := os.Executable()
	if err != nil {
		return "", err
	}
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	sum := sha256.New()
	_, err = io.Copy(sum, f)
	return string(sum.Sum(nil)), err
}
