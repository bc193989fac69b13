package lp

import (
	"errors"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"
)

func ints(values ...int64) []*big.Int {
	out := make([]*big.Int, len(values))
	for i, v := range values {
		out[i] = big.NewInt(v)
	}
	return out
}

func problem(c, b []*big.Int, rows ...[]*big.Int) Problem { return Problem{A: rows, B: b, C: c} }

// randomProblem returns a bounded problem whose entries are below size.
func randomProblem(r *rand.Rand, size int64) Problem {
	var p Problem
	for range 1 + r.IntN(8) {
		p.C = append(p.C, big.NewInt(r.Int64N(size)))
	}
	for i := range 1 + r.IntN(8) {
		var row []*big.Int
		for range p.C {
			if a := r.Int64N(size); i == 0 {
				row = append(row, big.NewInt(a+1))
			} else {
				row = append(row, big.NewInt(a-size/3))
			}
		}
		p.A, p.B = append(p.A, row), append(p.B, big.NewInt(r.Int64N(size)))
	}
	return p
}

func TestKnownOptima(t *testing.T) {
	for name, c := range map[string]struct {
		p    Problem
		want string
	}{
		"empty":          {Problem{}, "0"},
		"no columns":     {problem(nil, ints(1), nil), "0"},
		"origin is best": {problem(ints(-1), nil), "0"},
		"triangle":       {problem(ints(1, 1, 1), ints(1, 1, 1), ints(1, 1, 0), ints(0, 1, 1), ints(1, 0, 1)), "3/2"},
		"prone to cycle": {problem(ints(10, -57, -9, -24), ints(0, 0, 1), ints(1, -11, -5, 18), ints(1, -3, -1, 2), ints(1, 0, 0, 0)), "1"},
		"beyond floats":  {problem(ints(1), ints(1<<62+1, 1<<62), ints(3), ints(3)), "4611686018427387904/3"},
	} {
		if s, err := Maximize(c.p); err != nil || s.Value.RatString() != c.want {
			t.Errorf("%s: got %v, %v; want %s", name, s.Value, err, c.want)
		}
	}
}

func TestBadProblems(t *testing.T) {
	if _, err := Maximize(problem(ints(1, 1), ints(1), ints(1, -1))); !errors.Is(err, ErrUnbounded) {
		t.Errorf("unbounded: got %v", err)
	}
	for want, p := range map[string]Problem{
		"B[0] is negative":    problem(ints(1), ints(-1), ints(1)),
		"row 0 has 2 entries": problem(ints(1), ints(1), ints(1, 2)),
		"A has 1 rows":        problem(ints(1), nil, ints(1)),
		"row 0 has a nil":     problem(ints(1), ints(1), []*big.Int{nil}),
		"C[0] is nil":         problem([]*big.Int{nil}, nil),
	} {
		if _, err := Maximize(p); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestSolutionsProveThemselves(t *testing.T) {
	sum := func(at func(i int) *big.Int, weights []*big.Rat) *big.Rat {
		total := new(big.Rat)
		for i, w := range weights {
			if w.Sign() < 0 {
				t.Fatalf("negative entry %v", w)
			}
			total.Add(total, new(big.Rat).Mul(w, new(big.Rat).SetInt(at(i))))
		}
		return total
	}
	r := rand.New(rand.NewPCG(1, 1))
	for n := range 900 {
		p := randomProblem(r, []int64{3, 1000, 1 << 40}[n%3])
		s, err := Maximize(p)
		if err != nil {
			t.Fatalf("%v: %v", p, err)
		}
		ok := sum(func(j int) *big.Int { return p.C[j] }, s.X).Cmp(s.Value) == 0 && sum(func(i int) *big.Int { return p.B[i] }, s.Y).Cmp(s.Value) == 0
		for i, b := range p.B {
			ok = ok && sum(func(j int) *big.Int { return p.A[i][j] }, s.X).Cmp(new(big.Rat).SetInt(b)) <= 0
		}
		for j, c := range p.C {
			ok = ok && sum(func(i int) *big.Int { return p.A[i][j] }, s.Y).Cmp(new(big.Rat).SetInt(c)) >= 0
		}
		if !ok {
			t.Fatalf("%v does not solve %v", s, p)
		}
	}
}

func TestCertifyRejects(t *testing.T) {
	p := problem(ints(1, 1), ints(1, 1), ints(1, 0), ints(0, 1))
	for want, v := range map[string]vertex{
		"negative":        {ints(-1, 1), ints(1, 1), big.NewInt(1)},
		"violates row":    {ints(2, 0), ints(1, 1), big.NewInt(1)},
		"violates column": {ints(1, 1), ints(2, 0), big.NewInt(1)},
		"values differ":   {ints(1, 0), ints(1, 1), big.NewInt(1)},
	} {
		if err := v.certify(p); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
