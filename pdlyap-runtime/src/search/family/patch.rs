//! The search for one V on one box.

use std::collections::BTreeMap;
use std::sync::Arc;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, Domain, Interval, Poly, PolyRow, Powers, Rational, monomials, rational, rounded};
use pdlyap_kernel::problem::{Block, Family};
use pdlyap_kernel::theorem::{BoxProof, BoxTheorem, RangeWindows};
use pdlyap_kernel::window::FreeWindow;

use super::atoms::{Atoms, Cone, Role};
use super::lmi::{Kernels, Lmi};
use super::program::Program;
use super::resting::{busy_products, resting};
use crate::search::shared::cost;
use crate::search::shared::progress::Stop;

/// What the boxes of one family share.
pub struct Patcher<'a> {
    family: &'a Arc<Family>,
    stop: &'a Stop,
    /// The [cost](cost::cost) that LMIs with no solution may still have. No LMI that costs more is tried.
    patience: f64,
    /// By lifting.
    windows_by_lifting: BTreeMap<usize, Arc<RangeWindows>>,
    /// By lifting, and whether a rate is sought. Each is found at one value, and taken to hold at all.
    faces: BTreeMap<(usize, bool), Kernels>,
}

/// How rich a proof may be.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    pub lifting: usize,
    /// That of the unknowns in each variable.
    pub degree: u8,
}

/// What vanishes in a demand because V stays level at another solution.
pub fn at_rest(demand: usize, window: &FreeWindow) -> Result<Kernels> {
    let vectors = resting(window)?;
    let products = ((demand, Cone::Products, 0), busy_products(window, &vectors)?);
    Ok(Block::ALL
        .map(|block| (demand, Cone::Slack(block as usize), 0))
        .into_iter()
        .zip(vectors.0)
        .chain([products])
        .collect())
}

/// The monomials in variables that are about −1 and 1 at the ends of their intervals. Their numbers are short.
fn local_monomials(domain: &Domain, degree: u8) -> Result<Vec<Poly>> {
    let (mut lines, mut degrees) = (Vec::new(), Powers::default());
    for (variable, side) in domain.0.iter().enumerate() {
        let (middle, half) = (rounded(&side.middle()), rounded(&(side.middle() - &side.low)));
        let unit = if half.is_normal() { half.log2().round().exp2() } else { 1.0 };
        lines.push(Poly::line(variable, rational(-(middle / unit).round())?, rational(unit.recip())?));
        degrees[variable] = if half.is_normal() { degree } else { 0 };
    }
    monomials(&degrees)
        .into_iter()
        .map(|powers| Poly::term(powers, Rational::ONE).at(&lines, &mut Budget::default()))
        .collect()
}

impl<'a> Patcher<'a> {
    pub fn new(family: &'a Arc<Family>, patience: f64, stop: &'a Stop) -> Self {
        Self { family, stop, patience, windows_by_lifting: BTreeMap::new(), faces: BTreeMap::new() }
    }

    pub fn patch(
        &mut self,
        part: &Domain,
        rate: Option<&Rational>,
        Effort { lifting, degree }: Effort,
    ) -> Result<Option<BoxTheorem>> {
        let windows = self
            .windows_by_lifting
            .get(&lifting)
            .cloned()
            .map_or_else(|| RangeWindows::new(self.family, lifting), Ok)?;
        self.windows_by_lifting.insert(lifting, windows.clone());
        let atoms = Atoms::new(windows.demands(part, rate)?.into(), 0)?;
        let domains: Vec<Domain> = atoms.demands.iter().map(|demand| demand.domain.clone()).collect();
        let key = (lifting, rate.is_some());
        if !self.faces.contains_key(&key) {
            let Some(face) = self.face(&atoms, &domains, rate.is_some())? else { return Ok(None) };
            self.faces.insert(key, face);
        }
        let factors = [local_monomials(&domains[0], degree)?, local_monomials(&domains[1], degree)?];
        let mut lmi =
            Lmi::new(&atoms, domains, |role| factors[usize::from(!matches!(role, Role::Multiplier(0, _)))].clone())?;
        self.faces[&key].iter().try_for_each(|(name, vectors)| lmi.narrow(*name, vectors))?;
        let program = Program::new(&lmi)?;
        let cost = cost::cost(program.order());
        if cost > self.patience {
            return Ok(None);
        }
        let Some(solved) = program.solve(1e-9, self.stop).filter(|solved| solved.margin > 0.0) else {
            self.patience -= cost;
            return Ok(None);
        };
        let values = program.exact(&lmi, &solved.values, solved.margin)?;
        let proof = BoxProof {
            domain: part.clone(),
            rate: rate.cloned(),
            lyapunov: atoms.lyapunov(&lmi.atom_values(&values)?)?,
            splittings: [lmi.splitting(0, &values)?, lmi.splitting(1, &values)?],
        };
        Ok(BoxTheorem::check(&windows, proof).ok())
    }

    /// What vanishes at the middle of the box.
    fn face(&self, atoms: &Atoms, domains: &[Domain], has_rate: bool) -> Result<Option<Kernels>> {
        let point: Vec<Rational> = domains[0].0.iter().map(Interval::middle).collect();
        let mut lmi = Lmi::new(atoms, domains.to_vec(), |_| vec![Poly::one()])?.at(&point)?;
        let mut face = if has_rate { Kernels::new() } else { at_rest(0, &atoms.demands[0].window)? };
        for (name, vectors) in &face {
            let value = |entry: &Poly| entry.value(&point, &mut Budget::default()).map(Poly::from);
            let there = vectors.iter().map(|vector| vector.0.iter().map(value).collect::<Result<_>>().map(PolyRow));
            lmi.narrow(*name, &there.collect::<Result<Vec<_>>>()?)?;
        }
        let Some((added, ..)) = lmi.find_face(|lmi| lmi.require_control(&point).is_ok(), self.stop)? else {
            return Ok(None);
        };
        added.into_iter().for_each(|(name, vectors)| face.entry(name).or_default().extend(vectors));
        Ok(Some(face))
    }
}
