package main

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
)

// load reads the edge list at path, or with no path the standard library's imports.
func load(path string) ([]Edge, error) {
	switch path {
	case "":
		return standardImports()
	case "-":
		return readEdges("stdin", os.Stdin)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return readEdges(path, file)
}

// standardImports has the go command print its import graph as an edge list.
func standardImports() ([]Edge, error) {
	const format = `{{range .Imports}}{{if ne . "C"}}{{println $.ImportPath .}}{{end}}{{end}}`
	list := exec.Command("go", "list", "-f", format, "std")
	list.Stderr = os.Stderr
	text, err := list.Output()
	if err != nil {
		return nil, fmt.Errorf("go list std: %w", err)
	}
	return readEdges("go list std", bytes.NewReader(text))
}

func readEdges(name string, in io.Reader) ([]Edge, error) {
	buffered := bufio.NewReader(in)
	in = buffered
	if magic, _ := buffered.Peek(2); string(magic) == "\x1f\x8b" {
		var err error
		if in, err = gzip.NewReader(buffered); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	}

	var edges []Edge
	lines, number := bufio.NewScanner(in), 1
	for ; lines.Scan(); number++ {
		line := strings.TrimSpace(strings.TrimPrefix(lines.Text(), "\uFEFF"))
		if line == "" || line[0] == '#' || line[0] == '%' {
			continue
		}
		e, err := parseEdge(line)
		if err != nil {
			// A read that failed leaves half a line, and is then the better cause.
			return nil, fmt.Errorf("%s:%d: %w", name, number, cmp.Or(lines.Err(), err))
		}
		edges = append(edges, e)
	}
	switch err := lines.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return nil, fmt.Errorf("%s:%d: the line is longer than %d bytes", name, number, bufio.MaxScanTokenSize)
	case err != nil:
		return nil, fmt.Errorf("%s:%d: %w", name, number, err)
	}
	return edges, nil
}

func parseEdge(line string) (Edge, error) {
	if strings.ContainsAny(line, "\x00\r") {
		return Edge{}, errors.New("want UTF-8 text with LF or CRLF line ends")
	}
	nodes := strings.Fields(line)
	if strings.Contains(line, ",") {
		nodes = strings.Split(line, ",")
	}
	if len(nodes) >= 2 {
		if e := (Edge{strings.TrimSpace(nodes[0]), strings.TrimSpace(nodes[1])}); e.From != "" && e.To != "" {
			return e, nil
		}
	}
	return Edge{}, fmt.Errorf("want two nodes separated by blanks or a comma, got %.40q", line)
}
