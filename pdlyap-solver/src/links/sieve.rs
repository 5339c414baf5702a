//! One link in which some variables are held at zero, until the primal shows that they are needed.
//!
//! Such a variable must not be negative, and is the multiplier of one inequality of the primal. Without it the program is smaller,
//! and its primal may violate that inequality.

use super::{Blocks, Cone, Link, Row, Term};

pub struct Sieve<'a> {
    whole: &'a Link,
    /// Each variable that is held at zero, in order, with the row that bounds it.
    held: Vec<(usize, usize)>,
}

impl<'a> Sieve<'a> {
    /// Holds each of these variables that has a row to itself. They are in order.
    pub fn new(whole: &'a Link, variables: &[usize]) -> Self {
        let mut rows = vec![None; whole.variables];
        for (place, row) in whole.rows.iter().enumerate() {
            if let [(variable, weight)] = row.terms[..]
                && weight > 0.0
                && row.constant == 0.0
            {
                rows[variable] = Some(place);
            }
        }
        Self { whole, held: variables.iter().filter_map(|&variable| Some((variable, rows[variable]?))).collect() }
    }

    pub fn held(&self) -> usize {
        self.held.len()
    }

    /// Lets go of the variables that are not `still_held`.
    pub fn release(&mut self, mut still_held: impl FnMut(usize) -> bool) {
        self.held.retain(|&(variable, _)| still_held(variable));
    }

    /// The place of a variable in the [`part`](Self::part).
    fn place(&self, variable: usize) -> Option<usize> {
        self.held.binary_search_by_key(&variable, |held| held.0).err().map(|earlier| variable - earlier)
    }

    /// For each row, whether it bounds a variable that is held.
    fn idle_rows(&self) -> Vec<bool> {
        let mut is_idle = vec![false; self.whole.rows.len()];
        self.held.iter().for_each(|&(_, row)| is_idle[row] = true);
        is_idle
    }

    /// The program in the other variables.
    pub fn part(&self) -> Link {
        let cone = |cone: &Cone| {
            let terms =
                cone.terms.iter().filter_map(|term| Some(Term { variable: self.place(term.variable)?, ..*term }));
            Cone { constant: cone.constant.clone(), vectors: cone.vectors.clone(), terms: terms.collect() }
        };
        let row = |(row, _): (&Row, bool)| {
            let terms = row.terms.iter().filter_map(|&(variable, weight)| Some((self.place(variable)?, weight)));
            Row { constant: row.constant, terms: terms.collect() }
        };
        Link {
            variables: self.whole.variables - self.held.len(),
            shared: 0,
            cones: self.whole.cones.iter().map(cone).collect(),
            rows: self.whole.rows.iter().zip(self.idle_rows()).filter(|(_, is_idle)| !is_idle).map(row).collect(),
        }
    }

    /// Those of the part, as variables of the whole.
    pub fn variables(&self, of_part: &[f64]) -> Vec<f64> {
        (0..self.whole.variables).map(|variable| self.place(variable).map_or(0.0, |place| of_part[place])).collect()
    }

    /// That of the part, as a primal of the whole. Also each held variable whose inequality it violates, and by how much.
    pub fn primal(&self, of_part: &Blocks) -> (Blocks, Vec<(usize, f64)>) {
        let mut entries = of_part.0.iter().copied();
        let rows: Vec<f64> = self
            .idle_rows()
            .into_iter()
            .map(|is_idle| if is_idle { 0.0 } else { entries.next().unwrap_or(0.0) })
            .collect();
        let mut primal = Blocks(rows.into_iter().chain(entries).collect());
        let mut sums = vec![0.0; self.whole.variables];
        self.whole.add_adjoint(&primal, &mut sums);
        let mut violated = Vec::new();
        for &(variable, row) in &self.held {
            primal.0[row] = -sums[variable] / self.whole.rows[row].terms[0].1;
            violated.extend((primal.0[row] < 0.0).then_some((variable, -primal.0[row])));
        }
        (primal, violated)
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Link, Path, Row};
    use super::Sieve;

    /// The least c with c ≥ 1 − y − 2z + 3w and c ≥ y + z, for y, z, w ≥ 0, is 1/2 if z = 0, and otherwise 1/3.
    #[test]
    fn only_the_variable_that_helps_is_asked_for() {
        let row = |constant, terms: &[(usize, f64)]| Row { constant, terms: terms.to_vec() };
        let mut rows =
            vec![row(-1.0, &[(0, 1.0), (1, 1.0), (2, 2.0), (3, -3.0)]), row(0.0, &[(0, 1.0), (1, -1.0), (2, -1.0)])];
        rows.extend((1..4).map(|variable| row(0.0, &[(variable, 1.0)])));
        let whole = Link { variables: 4, shared: 0, cones: Vec::new(), rows };
        let mut sieve = Sieve::new(&whole, &[2, 3]);
        for (least, wanted) in [(0.5, vec![2]), (1.0 / 3.0, vec![])] {
            let part = [sieve.part()];
            let mut path = Path::new(&part, vec![1.0], [1.0, 10.0]);
            assert!((0..40).any(|_| path.step(false).is_some() && path.is_feasible() && path.gap() < 1e-7));
            let variables = sieve.variables(&path.variables()[0]);
            assert!((variables[0] - least).abs() < 1e-6 && variables[3] == 0.0);
            assert_eq!(Vec::from_iter(sieve.primal(path.primal(0)).1.iter().map(|found| found.0)), wanted);
            sieve.release(|variable| variable != 2);
        }
    }
}
