// Package keys checks the costs of joins on keys, and the life of their slots.
// Their answers are compared with PostgreSQL's in package postgres.
package keys

//go:generate go tool mvivmgen keys.sql
//go:generate go tool mvivmgen -only rows deeds.sql
//go:generate go tool mvivmgen -only rows -db Archive archive.sql
