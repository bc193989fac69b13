package codegen

import goimports "golang.org/x/tools/imports"

// groupImports sets the standard library's imports apart, as goimports would.
func groupImports(source []byte) ([]byte, error) {
	return goimports.Process("", source, &goimports.Options{Comments: true, TabIndent: true, TabWidth: 8, FormatOnly: true})
}
