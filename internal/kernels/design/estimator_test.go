package design_test

import (
	"testing"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/design"
	"github.com/riccati/riccati/internal/testeq"
	tm "github.com/riccati/riccati/internal/testmat"
)

func TestMeasurementAddsInformation(t *testing.T) {
	var w dense.Workspace
	rng := tm.NewRand(1)
	prior, ct, v := rng.Definite(5), rng.Normal(5, 2), rng.Definite(2)
	update, failure := design.Measure(&w, testeq.Plain(true, prior, ct, nil, v), dense.Wide{Hi: tm.View(prior)})
	testeq.Succeed(t, failure)
	posterior := tm.Inverse(tm.Add(tm.Inverse(prior), tm.Mul(ct, tm.Inverse(v), ct.T())))
	tm.Near(t, "the posterior", tm.Dense(update.Posterior), posterior, 1e-14)
	tm.Near(t, "M", tm.Dense(update.Mt).T(), tm.Mul(posterior, ct, tm.Inverse(v)), 1e-14)
}
