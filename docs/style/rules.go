//go:build ruleguard

// Package style has the linter's rules against two ways of putting two ideas on a line.
package style

import "github.com/quasilyte/go-ruleguard/dsl"

func hiddenAssignment(m dsl.Matcher) {
	m.Match(
		`if $*_ = $*_; $_ { $*_ }`,
		`if $*_ = $*_; $_ { $*_ } else { $*_ }`,
		`if $*_ = $*_; $_ { $*_ } else if $*_ { $*_ }`,
		`switch $*_ = $*_; { $*_ }`,
		`switch $*_ = $*_; $_ { $*_ }`,
	).Report("give the assignment a line of its own")
}

func mapAsTernary(m dsl.Matcher) {
	m.Match(`map[bool]$_{$*_}[$_]`).Report("write this as an if")
}
