//go:build shapecheck

package dense_test

import (
	"math"
	"testing"

	"github.com/riccati/riccati/internal/kernels/dense"
)

func TestReleasedScratchIsPoisoned(t *testing.T) {
	var w dense.Workspace
	w.Reset(1000, 10)
	kept := w.Identity(3)
	mark := w.Mark()
	released, indices := w.Identity(3), w.Ints(2)
	w.Release(mark)
	if !kept.Finite() || !math.IsNaN(released.At(2, 2)) || indices[1] >= 0 {
		t.Errorf("kept %v, released %v and %v", kept.Row(2), released.Row(2), indices)
	}
}
