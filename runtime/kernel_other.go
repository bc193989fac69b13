//go:build !amd64 || purego

package runtime

import "slices"

func commonInRuns(dst, a, b []ID) int { return commonPortable(dst, a, b) }

func prefetch(*ID, int) {}

func scan(ids []ID, x ID) int { return slices.Index(ids, x) }

func position(ids []ID, x ID) int { return countBelow(ids, int64(x)) }
