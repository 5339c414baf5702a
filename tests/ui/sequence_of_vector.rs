use pdlyap::prelude::*;

#[primal_dual]
fn adaptive(x: Primal, #[start(1.0)] t: Sequence, f: Function) -> (Primal, Sequence) {
    (x - t * f.grad(x), t * f.grad(x))
}

fn main() {}
