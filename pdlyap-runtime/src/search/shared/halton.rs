//! The Halton sequence: points that fill the unit cube evenly, the same on every run.

/// Point number `index`, counted from 1.
pub fn point(index: usize, dimensions: usize) -> Vec<f64> {
    let primes = (2_usize..).filter(|&number| (2..number).all(|divisor| number % divisor != 0));
    primes.take(dimensions).map(|base| radical_inverse(index, base)).collect()
}

/// The digits of `index`, mirrored at the radix point.
fn radical_inverse(mut index: usize, base: usize) -> f64 {
    let mut value = 0.0;
    let mut place = 1.0;
    while index > 0 {
        place /= base as f64;
        value += place * (index % base) as f64;
        index /= base;
    }
    value
}
