//go:build shapecheck

package dense

const checked = true
