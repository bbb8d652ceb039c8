package lqr

import (
	"context"
	"math"
	"math/bits"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/balance"
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/riccati"
)

// optionSet has a bit for each option, in the order of optionNames.
type optionSet uint32

const (
	optE optionSet = 1 << iota
	optCrossWeight
	optFactoredR
	optFactoredQ
	optG
	optTranspose
	optSpectral
	optMethod
	optAntiStabilizing
	optWithoutScaling
	optWithoutRefinement
	optInitialGuess
	optMarginal
	optMaxIterations
	optPencilTolerance
	optInverseSymplectic
	optWorkers
	optContext
	optTrace
	optOutputs
	optPrescaled
	optGain
	optQuadratic
	optPlusSign
	optExtendedPrecision
	optNoiseInput
	optUnreachableModes
	optOutputWeight
	optDiscount
	optDecayRate
	optCurrentEstimate

	limitOptions   = optWorkers | optContext
	plantOptions   = optE | optCrossWeight | optFactoredR | optFactoredQ
	problemOptions = plantOptions | optG | optTranspose | optSpectral | limitOptions
	schurOptions   = optMethod | optAntiStabilizing | optWithoutScaling | optMaxIterations |
		optPencilTolerance | optInverseSymplectic | optTrace | limitOptions
	solveOptions = schurOptions | optWithoutRefinement | optInitialGuess | optMarginal | optUnreachableModes
)

var optionNames = [...]string{
	"WithE", "WithCrossWeight", "WithFactoredR", "WithFactoredQ", "WithG", "WithTranspose", "WithSpectral",
	"WithMethod", "WithAntiStabilizing", "WithoutScaling", "WithoutRefinement", "WithInitialGuess", "WithMarginal",
	"WithMaxIterations", "WithPencilTolerance", "WithInverseSymplectic", "WithWorkers", "WithContext", "WithTrace",
	"WithOutputs", "WithPrescaled", "WithGain", "WithQuadratic", "WithPlusSign", "WithExtendedPrecision",
	"WithNoiseInput", "WithUnreachableModes", "WithOutputWeight", "WithDiscount", "WithDecayRate",
	"WithCurrentEstimate",
}

// String names the first option of the set.
func (o optionSet) String() string { return optionNames[bits.TrailingZeros32(uint32(o))] }

// settings is what the options of a call say.
type settings struct {
	given                                               optionSet
	e, cross, rFactor, qFactor, g, spectralC, spectralD mat.Matrix
	guess, noiseInput, outputC, outputD                 mat.Matrix
	method                                              Method
	maxIterations, workers                              int
	pencilTolerance, discount, decayRate                float64
	context                                             context.Context
	trace                                               func(Step)
	outputs                                             Output
	gain                                                *GainResult
	term                                                Term
}

func (o optionSet) has(options optionSet) bool { return o&options != 0 }

func (s *settings) has(options optionSet) bool { return s.given.has(options) }

// apply takes the options of a function, and checks those that steer it.
func (s *settings) apply(f *function, d Domain, opts []Option) error {
	for i, opt := range opts {
		if opt == nil {
			return errorf(ErrOption, "option %d is nil", i)
		}
		opt(s)
	}
	switch extra := s.given &^ f.options; {
	case s.given == 0:
		return d.check()
	case extra != 0:
		return errorf(ErrOption, "%s cannot honour %v; leave it out", f.name, extra)
	case s.method < MethodAuto || s.method > MethodNewton:
		return errorf(ErrOption, "WithMethod got %v, which is no method", s.method)
	case s.has(optMaxIterations) && s.maxIterations < 1:
		return errorf(ErrOption, "WithMaxIterations got %d, want at least 1", s.maxIterations)
	case s.has(optWorkers) && s.workers < 1:
		return errorf(ErrOption, "WithWorkers got %d, want at least 1", s.workers)
	case math.IsNaN(s.pencilTolerance) || math.IsInf(s.pencilTolerance, 0):
		return errorf(ErrOption, "WithPencilTolerance got %g, want a finite number", s.pencilTolerance)
	case s.has(optDiscount) && !(0 < s.discount && s.discount <= 1):
		return errorf(ErrOption, "WithDiscount got %g, want a factor above 0 and at most 1", s.discount)
	case s.has(optDecayRate) && !(0 <= s.decayRate && dense.IsFinite(s.decayRate)):
		return errorf(ErrOption, "WithDecayRate got %g, want a finite rate that is not negative", s.decayRate)
	case s.has(optDiscount) && s.has(optDecayRate):
		return errorf(ErrOption, "WithDiscount contradicts WithDecayRate; leave one out")
	case s.has(optContext) && isNil(s.context):
		return errorf(ErrOption, "WithContext got nil")
	case s.has(optTrace) && s.trace == nil:
		return errorf(ErrOption, "WithTrace got nil")
	case s.has(optInverseSymplectic) && d == Continuous:
		return errorf(ErrOption, "WithInverseSymplectic needs discrete time")
	}
	if foreign := s.foreignToMethod(); foreign != 0 {
		return errorf(ErrOption, "%v contradicts WithMethod: the %v method has no use for it", foreign, s.method)
	}
	return d.check()
}

// foreignToMethod returns the options that tune another method than the chosen one.
func (s *settings) foreignToMethod() optionSet {
	if s.method == MethodAuto {
		return 0
	}
	own := [...]optionSet{
		MethodSchur: optInverseSymplectic, MethodPencil: optPencilTolerance, MethodNewton: optInitialGuess,
	}
	return s.given & (optInverseSymplectic | optPencilTolerance | optInitialGuess) &^ own[s.method]
}

// chooseOutputs returns the outputs asked for, which must be among those offered.
func (s *settings) chooseOutputs(f *function, usual, offered Output) (Output, error) {
	if !s.has(optOutputs) {
		return usual, nil
	}
	if s.outputs == 0 || s.outputs&^offered != 0 {
		return 0, errorf(ErrOption, "WithOutputs got the set %#b, want some of the outputs of %s, %#b",
			s.outputs, f.name, offered)
	}
	return s.outputs, nil
}

// tracer is the kernels' view of WithTrace.
type tracer settings

func (t *tracer) Trace(step equation.Step) { (*settings)(t).Trace(riccati.Step(step)) }

// Trace passes a step on to the user. apidiff reaches this method through Option,
// so its signature must stay.
func (s *settings) Trace(step riccati.Step) {
	s.trace(Step{Method(step.Method), step.Iteration, step.Refinement, step.Size, step.Residual})
}

// steering returns the kernels' view of the options, except for the initial guess.
func (s *settings) steering() riccati.Config {
	config := riccati.Config{
		Goal:              equation.Goal{Anti: s.has(optAntiStabilizing), MaxIterations: s.maxIterations},
		Method:            equation.Method(s.method),
		Units:             balance.Units(s.has(optWithoutScaling)),
		Unrefined:         s.has(optWithoutRefinement),
		Marginal:          s.has(optMarginal),
		LeaveUnreachable:  s.has(optUnreachableModes),
		InverseSymplectic: s.has(optInverseSymplectic),
		PencilTolerance:   s.pencilTolerance,
	}
	if s.trace != nil {
		config.Tracer = (*tracer)(s)
	}
	return config
}
