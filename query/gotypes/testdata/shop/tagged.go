//go:build extra

package shop

type Extra struct{ N int }
