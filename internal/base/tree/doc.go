// Package tree removes work folders.
package tree
