// Package lqr solves algebraic Riccati equations, and designs linear-quadratic
// regulators and Kalman estimators with them.
//
// # Equations
//
//	CARE   AᵀXE + EᵀXA − H·R⁻¹·Hᵀ + Q = 0            H = EᵀXB + L   K = R⁻¹Hᵀ
//	DARE   AᵀXA − EᵀXE − H·(R + BᵀXB)⁻¹·Hᵀ + Q = 0   H = AᵀXB + L   K = (R + BᵀXB)⁻¹Hᵀ
//
// The control is u = −Kx, and the closed loop is the pencil (A − BK, E). Where a
// stabilizing solution exists, [CARE] and [DARE] return it, verified and refined
// to the last digit. Otherwise their error says why there is none, and a
// [*ModeError] names the mode at fault. Q and R need not be definite, A may be
// singular, R may be singular in a DARE, and detectability is not required. E
// must be nonsingular.
//
// # Arguments
//
// An argument is any [mat.Matrix], and is never modified or retained. A symmetric
// one may be a plain [*mat.Dense]: relative asymmetry up to √ε is averaged away.
// r may also be a [*mat.Cholesky] or an [*LDL], whose factorization is then used.
// No input makes a function panic or hang, and all of them are safe for
// concurrent use.
//
// # Options that describe the problem
//
// One slice of these serves CARE, DARE, [Gain], [Residual], [Pencil],
// [OrderedSchur] and [Condition] alike.
//
//   - [WithE] and [WithCrossWeight] give E and L.
//   - [WithFactoredQ] and [WithFactoredR] give a weight by its factor.
//   - [WithG] gives BR⁻¹Bᵀ, and [WithSpectral] gives B and R from C and D.
//   - [WithTranspose] gives the estimator's equation.
//
// # Options that steer the solver
//
// The defaults need no tuning.
//
//   - [WithMarginal] and [WithAntiStabilizing] ask for another solution.
//   - [WithoutRefinement] and [WithoutScaling] trade accuracy for time.
//   - [WithMethod], [WithInitialGuess], [WithPencilTolerance] and
//     [WithInverseSymplectic] choose and tune the method.
//   - [WithContext], [WithMaxIterations] and [WithWorkers] set limits, and
//     [WithTrace] reports progress.
//
// # From a model to a controller
//
// [Discretize] and [DiscretizeNoise] sample a plant, and [Sampled] its cost too.
// [AddIntegrators] adds integral action, [Kalman] designs the estimator, and
// [FiniteHorizon] handles a plant that changes with time. [SpectralFactor]
// factors a positive real system. In a control loop, a [Solver] solves again and
// again without allocating.
//
// # Building blocks
//
// [Gain], [Residual] and [Lyapunov] make up a step of Newton's method. [Pencil]
// and [OrderedSchur] show the forms behind the direct methods, and [Condition]
// says how far uncertain data can move X.
package lqr
