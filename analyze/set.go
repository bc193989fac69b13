package analyze

import (
	"fmt"
	"iter"
	"math/bits"
	"slices"
)

// A Set holds variables, or atoms, numbered from 0 to 63.
type Set uint64

// Of returns the set of the given members.
func Of(members ...int) Set {
	var s Set
	for _, i := range members {
		s |= 1 << i
	}
	return s
}

// Has reports whether i is a member.
func (s Set) Has(i int) bool { return s>>uint(i)&1 != 0 }

// Contains reports whether every member of t is in s.
func (s Set) Contains(t Set) bool { return t&^s == 0 }

// Len returns the number of members.
func (s Set) Len() int { return bits.OnesCount64(uint64(s)) }

// All yields the members in ascending order.
func (s Set) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for rest := s; rest != 0 && yield(rest.first()); {
			rest &= rest - 1
		}
	}
}

// String lists the members, as in "[0 2]".
func (s Set) String() string { return fmt.Sprint(s.list()) }

func (s Set) first() int { return bits.TrailingZeros64(uint64(s)) }

func (s Set) list() []int { return slices.Collect(s.All()) }

// below returns the set of 0 to n-1.
func below(n int) Set { return 1<<n - 1 }

func unionOf(sets []Set) Set {
	var all Set
	for _, s := range sets {
		all |= s
	}
	return all
}

// meeting returns the positions of the sets that share a member with t.
func meeting(sets []Set, t Set) Set {
	var found Set
	for i, s := range sets {
		if s&t != 0 {
			found |= 1 << i
		}
	}
	return found
}
