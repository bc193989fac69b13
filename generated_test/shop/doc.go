// Package shop maintains two SQL views over a schema whose row types the
// generator declares.
package shop

//go:generate go tool mvivmgen -engine eager shop.sql
