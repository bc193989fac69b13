package other

type Code string

type hidden int8

type Exposed = hidden

type Row struct {
	Hidden hidden
	secret int
}
