package explain

import (
	"bufio"
	"fmt"
	"strings"
	"unicode/utf8"
)

const pageWidth = 96

// page lays text out. Write errors surface when the writer is flushed.
type page struct{ out *bufio.Writer }

func (p page) line(format string, args ...any) {
	fmt.Fprintln(p.out, strings.TrimRight(printable(fmt.Sprintf(format, args...)), " "))
}

func (p page) heading(title string) {
	p.line("")
	p.line("%s", title)
}

// hang wraps text to the right of a label.
func (p page) hang(label, text string) {
	indent := utf8.RuneCountInString(label)
	for _, line := range fill(phrases(text), " ", max(pageWidth-indent, pageWidth/2)) {
		p.line("%s%s", label, line)
		label = strings.Repeat(" ", indent)
	}
}

func (p page) paragraph(format string, args ...any) { p.hang("  ", fmt.Sprintf(format, args...)) }

// phrases splits text at the spaces outside parentheses, so that atoms stay whole.
func phrases(text string) []string {
	var found []string
	depth, start := 0, 0
	for i, c := range text {
		switch {
		case c == '(':
			depth++
		case c == ')':
			depth--
		case c == ' ' && depth <= 0:
			found, start = append(found, text[start:i]), i+1
		}
	}
	return append(found, text[start:])
}

// row is a line of a table of two columns.
type row struct{ label, text string }

func (p page) table(rows []row) {
	width := 0
	for _, r := range rows {
		width = max(width, utf8.RuneCountInString(r.label))
	}
	for _, r := range rows {
		p.hang(fmt.Sprintf("  %-*s  ", width, r.label), r.text)
	}
}

// printTree prints a node's lines, the first after lead and the others, like its
// children, after indent.
func printTree[T any](p page, node T, lead, indent string, describe func(T) (lines []string, children []T)) {
	lines, children := describe(node)
	p.line("%s%s", lead, lines[0])
	stem := "  "
	if len(children) > 0 {
		stem = "│ "
	}
	for _, line := range lines[1:] {
		p.line("%s%s%s", indent, stem, line)
	}
	for i, child := range children {
		if i < len(children)-1 {
			printTree(p, child, indent+"├─ ", indent+"│  ", describe)
		} else {
			printTree(p, child, indent+"└─ ", indent+"   ", describe)
		}
	}
}
