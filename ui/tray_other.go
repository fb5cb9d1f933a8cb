//go:build !nogui && !linux

package ui

import "context"

func hasTray(context.Context) bool { return true }
