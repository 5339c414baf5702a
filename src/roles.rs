//! The types that give a method's arguments their roles. They have no values: the macro reads their names.

use std::convert::Infallible;
use std::marker::PhantomData;

/// A state in the space of x. It offers `+`, `-`, and `*` or `/` with a scalar. `Primal::zero()` is the zero vector.
pub struct Primal(Infallible);

/// A state in the space of Ax. It offers `+`, `-`, and `*` or `/` with a scalar. `Dual::zero()` is the zero vector.
///
/// `Dual<1>` is the space of `Matrix<1>`, and its zero is `Dual::<1>::zero()`.
pub struct Dual<const MATRIX: usize = 0>(Infallible);

/// A term of the objective: f(x), or h(Ax) as `Function<Dual>`.
///
/// | call | meaning |
/// |---|---|
/// | `f.grad(v)` | ∇f(v) |
/// | `f.prox(t, v)` | argmin f(x) + ‖x − v‖²/(2t) |
/// | `f.conj().prox(t, v)` | the same for the convex conjugate of f |
/// | `f.conj().grad(v)` | ∇f\*(v) = argmin f(x) − ⟨v, x⟩, for a strongly convex f |
/// | `f.argmin(a, mu, v)` | argmin f(x) + mu/2·‖Ax − v‖², for a function of x |
/// | `f.proximal_argmin(a, mu, v, t, w)` | the same, with ‖x − w‖²/(2t) added |
pub struct Function<Space = Primal>(Infallible, PhantomData<Space>);

/// A maximally monotone term of the inclusion 0 ∈ p(x) + …, or Aᵀp(Ax) as `Monotone<Dual>`.
///
/// | call | meaning |
/// |---|---|
/// | `p.apply(v)` | p(v), for a Lipschitz or cocoercive p |
/// | `p.resolvent(t, v)` | (I + t·p)⁻¹(v) |
/// | `p.inverse().resolvent(t, v)` | (I + t·p⁻¹)⁻¹(v) |
pub struct Monotone<Space = Primal>(Infallible, PhantomData<Space>);

/// The constraint x ∈ C, or Ax ∈ C as `ConvexSet<Dual>`, for any closed convex set. It offers `c.project(v)`, and takes no class.
pub struct ConvexSet<Space = Primal>(Infallible, PhantomData<Space>);

/// A source of errors. `e.relative_to(v)` is any vector of norm at most level·‖v‖, chosen afresh at each call.
///
/// v must vanish at the solution. One `Noise` serves one space.
pub struct Noise(Infallible);

/// The mixing matrix W of a network: symmetric, with W1 = 1. It offers `w * v` on primal vectors, and makes the
/// problem one of consensus.
pub struct Mixing(Infallible);

/// The matrix A. It offers `a * v` and `a.t() * v`. Further matrices are `Matrix<1>` to `Matrix<3>`, each with a dual space
/// of its own.
pub struct Matrix<const MATRIX: usize = 0>(Infallible);

/// The b of the constraint Ax = b: a constant in the dual space. `Rhs<1>` is that of `Matrix<1>`.
pub struct Rhs<const MATRIX: usize = 0>(Infallible);

/// The number of steps done so far, from 0. It is a scalar, and `steps[k]` or `steps[k % 3]` picks from an array.
pub struct Iteration(Infallible);

/// The number of steps in all, as a scalar.
pub struct Horizon(Infallible);

/// A scalar that the method updates, as in `#[start(1.0)] t: Sequence`. It is returned with the states, in the order of the
/// arguments. Each value is rounded to the nearest `f64`, and is then exact.
pub struct Sequence(Infallible);
