// Package messagebox says something by the system's own means, for when our window cannot open.
package messagebox

import "context"

const title = "Heaviside"

// Tell returns when the box has been closed, or at once if there can be none.
func Tell(ctx context.Context, text string) { show(ctx, text, false) }

// Ask reports whether the answer was yes.
func Ask(ctx context.Context, question string) bool { return show(ctx, question, true) }
