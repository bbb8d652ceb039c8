package lqr_test

import (
	"math/cmplx"
	"testing"

	"github.com/riccati/riccati/lqr"
)

var methods = []lqr.Method{lqr.MethodSchur, lqr.MethodPencil, lqr.MethodDoubling, lqr.MethodNewton}

func checkStable(t *testing.T, discrete bool, s *lqr.Solution) {
	t.Helper()
	poles, err := s.Poles()
	wantError(t, err, nil)
	for _, pole := range poles {
		if discrete && !(cmplx.Abs(pole) < 1) || !discrete && !(real(pole) < 0) {
			t.Errorf("the pole %v is not stable", pole)
		}
	}
}
