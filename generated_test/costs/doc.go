// Package costs checks the bounds of composed views by counting steps.
package costs

//go:generate go tool mvivmgen -only changes -view triangles -view labelled -view unlabelled -view dearest -view recent -view costly -view cheapest -view stocked costs.sql
//go:generate go tool mvivmgen -db Spellings -view podium -view leaders -view first_of_kind -view lateral_three -view at_max -view joined_max -view unbeaten -view seldom_beaten -view today -view this_week spellings.sql
//go:generate go tool mvivmgen -only changes forms.sql
