// Package lqr solves algebraic Riccati equations, and designs linear-quadratic
// regulators and Kalman estimators with them.
//
// # From a model to a controller
//
//   - [Regulator] gives the gain K of the control u = −Kx, and [HInfinity] one
//     against a disturbance. [Kalman] gives an estimator, and [LQG] joins the two.
//   - [Discretize], [DiscretizeDelayed] and [DiscretizeNoise] sample a plant, and
//     [Sampled] its cost too. [AddInputDelay] delays a discrete one.
//   - [ReferenceGain] and [AddIntegrators] make outputs follow a reference.
//   - [FiniteHorizon], [AffineHorizon] and [ContinuousHorizon] plan over a finite time.
//   - In a control loop, a [Solver] solves again and again without allocating.
//   - Results have a Clone method, and go through JSON and gob bit for bit.
//
// # Equations
//
//	CARE   AᵀXE + EᵀXA − H·R⁻¹·Hᵀ + Q = 0            H = EᵀXB + L   K = R⁻¹Hᵀ
//	DARE   AᵀXA − EᵀXE − H·(R + BᵀXB)⁻¹·Hᵀ + Q = 0   H = AᵀXB + L   K = (R + BᵀXB)⁻¹Hᵀ
//
// L is the cross weight, and the closed loop is the pencil (A − BK, E). Where a
// stabilizing solution exists, [CARE] and [DARE] return it, verified and refined.
// It is right to the last digit unless the problem is very ill-conditioned, and
// [Solution.ErrorEstimate] says how right. Otherwise the error says why there is no
// solution, and a [*ModeError] names the mode at fault, or it is [ErrInaccurate].
// Q and R need not be definite, A may be singular, R may be singular in a DARE, and
// detectability is not required. E must be nonsingular.
//
// # Arguments
//
// An argument is any [mat.Matrix], and is never modified or retained. A symmetric
// one may be a plain [*mat.Dense]: relative asymmetry up to √ε is averaged away.
// r may also be a [*mat.Cholesky] or an [*LDL], whose factorization is then used.
// No input makes a function panic or hang, and all of them are safe for
// concurrent use.
//
// # Options
//
// The defaults need no tuning. One slice of the options that describe a problem
// serves CARE, DARE and the building blocks alike.
//
//   - [WithE], [WithCrossWeight], [WithFactoredQ], [WithFactoredR], [WithG],
//     [WithSpectral] and [WithTranspose] describe the problem.
//   - [WithUnreachableModes], [WithMarginal] and [WithAntiStabilizing] ask for
//     another solution.
//   - [WithoutRefinement] trades accuracy for time. [WithMethod], [WithInitialGuess]
//     and [WithoutScaling] steer the method.
//   - [WithContext], [WithMaxIterations] and [WithWorkers] set limits, and
//     [WithTrace] reports progress.
//
// # Building blocks
//
// [Gain], [Residual] and [Lyapunov] make up a step of Newton's method. [Pencil]
// and [OrderedSchur] show the forms behind the direct methods, and [SpectralFactor]
// factors a positive real system. [Differentiate] gives the derivatives of X and K,
// and [Condition] says how far uncertain data can move X.
package lqr
