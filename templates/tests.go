package templates

import _ "embed"

// Tests is the text/template of the part of a generated test file that is the
// same for every query. Its dot is the prefix of the names that it declares.
//
//go:embed tests.go.tmpl
var Tests string
