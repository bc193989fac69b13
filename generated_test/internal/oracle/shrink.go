package oracle

import (
	"errors"
	"slices"

	"github.com/mvivm/mvivm/generated_test/internal/drive"
)

// shrinkBudget is how many steps, and rows loaded, the search may replay.
const shrinkBudget = 20_000

// shrink drops ever shorter runs of steps for as long as the script still fails.
func (c Checker) shrink(script drive.Script, mismatch *Mismatch) (drive.Script, *Mismatch) {
	script.Ops = script.Ops[:mismatch.At+1]
	budget := shrinkBudget
	try := func(ops []drive.Op) bool {
		for _, op := range ops {
			budget -= 1 + len(op.Rows)
		}
		_, err := c.Check(drive.Script{Tuning: script.Tuning, Ops: ops})
		smaller, fails := errors.AsType[*Mismatch](err)
		if fails {
			script.Ops, mismatch = ops[:smaller.At+1], smaller
		}
		return fails
	}
	for before := -1; before != len(script.Ops) && budget > 0; {
		before = len(script.Ops)
		for run := max(1, before/2); run > 0; run /= 2 {
			for i := 0; i+run <= len(script.Ops) && budget > 0; {
				if !try(slices.Concat(script.Ops[:i], script.Ops[i+run:])) {
					i += run
				}
			}
		}
		for i := 0; i < len(script.Ops) && budget > 0; i++ {
			if op := script.Ops[i]; op.Kind == drive.Batch || op.Kind == drive.Load {
				try(slices.Concat(script.Ops[:i], unpack(op), script.Ops[i+1:]))
			}
		}
	}
	return script, mismatch
}

// unpack returns the single updates of a batch or a load.
func unpack(op drive.Op) []drive.Op {
	ops := slices.Clone(op.Ops)
	for _, row := range op.Rows {
		ops = append(ops, drive.Op{Kind: drive.Insert, Table: op.Table, Row: row})
	}
	return ops
}
