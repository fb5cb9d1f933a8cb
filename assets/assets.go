// Package assets holds the icon, which is built into the program, and in linux/ the files that packages install.
package assets

import _ "embed" // for the icon

// Icon is the program's icon, as PNG: a signal that comes back from the ionosphere.
//
//go:embed icon.png
var Icon []byte
