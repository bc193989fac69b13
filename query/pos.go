package query

// Source is a query file, decoded to UTF-8 with plain line ends.
type Source struct {
	Name string
	Text string
}

// Pos is a place in a source. Line and Col count from one, Col in characters.
type Pos struct {
	Source    *Source
	Line, Col int
}
