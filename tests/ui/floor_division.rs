use pdlyap::prelude::*;

#[primal_dual]
fn halved(x: Primal, f: Function, t: f64) -> Primal {
    let step = t // 2
    ;
    x - step * f.grad(x)
}

fn main() {}
