// Package assets holds the files that are built into the program.
package assets

import _ "embed" // for the icon

// Icon is the program's icon, as PNG: a signal that comes back from the ionosphere.
//
//go:embed icon.png
var Icon []byte
