package lqr

// vocabulary is how a function's errors name the arguments and what goes wrong.
type vocabulary struct {
	a, b, q, r string
	// weight is the matrix that the discrete gain inverts.
	weight string
	// unreachable and unweighted say how a mode can be hidden, and barely and noisy how it can nearly be.
	unreachable, unweighted, barely, noisy string
	// weights is what q and r are, and useless what makes the pencil singular.
	weights, useless string
	// loop, if it is not a, is the matrix of a Lyapunov equation.
	loop string
	// optimum is what a marginal pole belongs to.
	optimum string
}

var regulatorWords = vocabulary{
	a: "a", b: "b", q: "q", r: "r", weight: "R + BᵀXB",
	unreachable: "is out of the inputs' reach, so no feedback can move it; " +
		"add an input that acts on it, or take it out of the model",
	unweighted: "has no weight in Q, so it stays on the stability boundary; weight it, or use WithMarginal",
	noisy:      "can be reached by the inputs only through the noise in the model",
	barely:     "is barely reachable or barely weighted",
	weights:    "weights", useless: "some input has no effect on the cost; increase r, or drop that input",
	optimum: "closed loop",
}

var estimatorWords = vocabulary{
	a: "a", b: "c", q: "w", r: "v", weight: "CPCᵀ + V",
	unreachable: "is not seen by the sensors, so no estimator can track it; measure it, or take it out of the model",
	unweighted:  "has no process noise in W, so it stays on the stability boundary; give it some, or use WithMarginal",
	noisy:       "can be seen by the sensors only through the noise in the model",
	barely:      "the sensors barely see or the process noise barely drives",
	weights:     "covariances", useless: "some measurement is free of noise and known in advance; " +
		"increase v, or drop that sensor",
	optimum: "estimator",
}

// transposedWords are those of WithTranspose, which poses an estimator's equation with a regulator's arguments.
var transposedWords = vocabulary{
	a: "a", b: "b", q: "q", r: "r", weight: regulatorWords.weight,
	unreachable: estimatorWords.unreachable,
	unweighted:  "has no process noise in Q, so it stays on the stability boundary; give it some, or use WithMarginal",
	noisy:       estimatorWords.noisy,
	barely:      estimatorWords.barely,
	weights:     estimatorWords.weights,
	useless:     "some measurement is free of noise and known in advance; increase r, or drop that sensor",
	optimum:     estimatorWords.optimum,
}

var spectralWords = vocabulary{
	a: "a", b: "c", q: "Q", r: "dd + ddᵀ", weight: "dd + ddᵀ + CXCᵀ",
	unreachable: "is not stable, so G is not strictly positive real",
	unweighted:  "lies on the stability boundary, so G is not strictly positive real",
	noisy:       "can be stable only through the noise in the model",
	barely:      "is barely stable, or a frequency at which G + G~ is nearly singular",
	weights:     "matrices of G", useless: "G + G~ is singular at every frequency; increase dd",
	optimum: "factor's inverse",
}

var stageWords = vocabulary{a: "A", b: "B", q: "Q", r: "R", weight: regulatorWords.weight}

// loopWords are those of the functions that solve the closed loop's Lyapunov equation.
var loopWords = vocabulary{
	a: "a", b: "b", q: "q", r: "r", weight: regulatorWords.weight, barely: "is barely stable", loop: "the closed loop",
}
