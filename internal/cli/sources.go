package cli

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/mvivm/mvivm/query"
)

// maxSourceBytes keeps a data file named by mistake from being read whole.
const maxSourceBytes = 16 << 20

// ReadSources reads and decodes query files.
func ReadSources(paths []string) ([]*query.Source, error) {
	sources := make([]*query.Source, len(paths))
	for i, path := range paths {
		data, err := readLimited(path)
		if err != nil {
			if pathErr := new(fs.PathError); errors.As(err, &pathErr) {
				err = pathErr.Err
			}
			return nil, fmt.Errorf("cannot read %s: %w", path, err)
		}
		if sources[i], err = query.Decode(path, data); err != nil {
			return nil, err
		}
	}
	return sources, nil
}

func readLimited(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, maxSourceBytes+1))
	if len(data) > maxSourceBytes {
		return nil, fmt.Errorf("it is over %d MiB, too large for a query file", maxSourceBytes>>20)
	}
	return data, err
}
