package generated

// knownQuery is a full conjunctive query with its fractional hypertree width
// and the largest width of its multivariate components.
type knownQuery struct{ name, rule, width, multivariateWidth string }

var knownQueries = []knownQuery{
	{"hierarchical", "Q(a,b,c) :- R(a,b), S(a,c).", "1", "1"},
	{"non-hierarchical", "Q(a,b) :- R(a), S(a,b), T(b).", "1", "3/2"},
	{"two-path-covered", "Q(a,b,c) :- R(a,b,c), S(a,b), T(b,c).", "1", "3/2"},
	{"three-path", "Q(a,b,c,d) :- R(a,b), S(b,c), T(c,d).", "1", "3/2"},
	{"triangle", "Q(a,b,c) :- R(a,b), S(b,c), T(a,c).", "3/2", "3/2"},
	{"triangle-filtered", "Q(a,b,c) :- R(a,b), S(b,c), T(a,c), U(c).", "3/2", "5/3"},
	{"star-covered", "Q(a,b,c,d) :- R(a,b,c,d), S(a,b), T(b,c), U(b,d).", "1", "5/3"},
	{"star-3", "Q(a,b,c) :- R(a,b,c), S(a), T(b), U(c).", "1", "5/3"},
	{"star-4", "Q(a,b,c,d) :- R(a,b,c,d), S(a), T(b), U(c), V(d).", "1", "7/4"},
	{"two-path-filtered", "Q(a,b,c) :- R(a), S(a,b), T(b,c), U(c).", "1", "2"},
	{"four-cycle", "Q(a,b,c,d) :- R(a,b), S(b,c), T(c,d), U(a,d).", "2", "2"},
	{"loomis-whitney-4", "Q(a,b,c,d) :- R(b,c,d), S(a,c,d), T(a,b,d), U(a,b,c).", "4/3", "3/2"},
	{"loomis-whitney-5", "Q(a,b,c,d,e) :- R(b,c,d,e), S(a,c,d,e), T(a,b,d,e), U(a,b,c,e), V(a,b,c,d).", "5/4", "3/2"},
	{"two-triangles", "Q(a,b,c,d) :- R(a,b), S(b,c), T(a,c), U(b,d), V(c,d).", "3/2", "2"},
	{"triangle-with-tail", "Q(a,b,c,d) :- R(a,b), S(b,c), T(a,c), U(c,d).", "3/2", "5/3"},
	{"two-branches", "Q(a,b,c,d) :- R(b,c,d), S(a,b,d), T(a,b), U(c,d).", "1", "3/2"},
	{"five-cycle", "Q(a,b,c,d,e) :- R(a,b), S(b,c), T(c,d), U(d,e), V(a,e).", "2", "2"},
	{"four-clique", "Q(a,b,c,d) :- R(a,b), S(a,c), T(a,d), U(b,c), V(b,d), W(c,d).", "2", "2"},
	{"five-path", "Q(a,b,c,d,e,f) :- R(a,b), S(b,c), T(c,d), U(d,e), V(e,f).", "1", "2"},
	{"triangle-all-filtered", "Q(a,b,c) :- R(a,b), S(b,c), T(a,c), U(a), V(b), W(c).", "3/2", "2"},
	{"product", "Q(a,b,c,d) :- R(a,b), S(c,d).", "1", "1"},
	{"star-6", "Q(a,b,c,d,e,f) :- R(a,b,c,d,e,f), S(a), T(b), U(c), V(d), W(e), X(f).", "1", "11/6"},
}

// unusualRules have self-joins, constants, projections and comparisons.
var unusualRules = []struct{ name, rule string }{
	{"one-atom", "Q(b,a) :- E(a,b)."},
	{"self-triangle", "Q(a,b,c) :- E(a,b), E(b,c), E(a,c)."},
	{"self-cycle", "Q(a,b,c) :- E(a,b), E(b,c), E(c,a)."},
	{"self-two-path", "Q(a,b,c) :- E(a,b), E(b,c)."},
	{"self-three-path", "Q(a,b,c,d) :- E(a,b), E(b,c), E(c,d)."},
	{"self-four-cycle", "Q(a,b,c,d) :- E(a,b), E(b,c), E(c,d), E(d,a)."},
	{"self-product", "Q(a,b) :- V(a), V(b)."},
	{"self-ends", "Q(a,b) :- V(a), E(a,b), V(b)."},
	{"mutual", "Q(a,b) :- E(a,b), E(b,a), E(a,b)."},
	{"loops", "Q(a,b) :- E(a,a), E(a,b), E(b,b)."},
	{"constants", "Q(a,b) :- E(0,a), E(a,b), E(b,1), V(1)."},
	{"wildcards", "Q(a,b) :- E(_,a), E(a,b), E(b,_)."},
	{"triangle-and-product", "Q(a,b,c,d) :- R(a,b), S(b,c), T(a,c), U(d)."},
	{"semijoin", "Q(a) :- R(a,b), T(b)."},
	{"path-ends", "Q(a,c) :- E(a,b), E(b,c)."},
	{"path-middle", "Q(b,c) :- R(a,b), S(b,c), T(c,d)."},
	{"path-start", "Q(a) :- R(a,b), S(b,c), T(c,d)."},
	{"triangle-corner", "Q(a) :- E(a,b), E(b,c), E(a,c)."},
	{"triangle-side", "Q(a,b) :- R(a,b), S(b,c), T(a,c)."},
	{"triangle-per-group", "Q(g) :- R(g,a,b), S(g,b,c), T(g,a,c)."},
	{"any-triangle", "Q(d) :- R(a,b), S(b,c), T(a,c), U(d)."},
	{"ordered-triangle", "Q(a,b,c) :- E(a,b), E(b,c), E(a,c), a < b, b < c."},
	{"open-path", "Q(a,b,c) :- E(a,b), E(b,c), a != c."},
	{"less-than-join", "Q(a,b) :- R(a), S(b), a < b."},
	{"compared-ends", "Q(b,c) :- R(a,b), S(b,c), T(c,d), a <= d, b != 1."},
}
