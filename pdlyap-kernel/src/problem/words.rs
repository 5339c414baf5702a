//! Linear equations in matrices that do not commute.
//!
//! A *word* is a product of matrices and transposes, written as the spaces that it takes a vector to, in turn. A form is a sum of
//! words times unknown vectors. It follows from some premises if it is a sum of words times those. A premise such as
//! AᵀAx + BᵀBx = 0 also gives Ax = 0 and Bx = 0. All this holds for matrices of any class. An implication that needs more, such as a
//! full rank, is not found.

use std::collections::BTreeMap;
use std::ops::Range;

use super::system::{Equations, LinearForm};
use crate::error::{Result, at_most};
use crate::exact::{Budget, Echelon, Rational, Row};
use crate::method::Space;

/// The most words that are met.
const WORDS: usize = 2000;

/// The length of a word, the column of its unknown, and the word. More factors keep the order of any two.
type Key = (usize, usize, Vec<Space>);
type Sum = BTreeMap<Key, Rational>;

pub struct Words {
    /// A coefficient is a row over these.
    pub known: Vec<Vec<Space>>,
    /// The longest word in a value that is tried for a free unknown.
    pub depth: usize,
}

impl Default for Words {
    fn default() -> Self {
        Self { known: vec![Vec::new()], depth: 2 }
    }
}

/// Adds weight·word·other.
fn add(sum: &mut Sum, weight: &Rational, word: &[Space], other: &Sum, budget: &mut Budget) -> Result<()> {
    for ((length, column, own), value) in other {
        let key = (length + word.len(), *column, [own, word].concat());
        let entry = sum.remove(&key).unwrap_or_default() + weight * value;
        budget.charge(&entry)?;
        sum.extend((!entry.is_zero()).then_some((key, entry)));
    }
    at_most("the number of products of matrices in one equation", sum.len(), WORDS)
}

/// Sums that vanish. No leading term is a word times another, so `reduced` leaves zero of every consequence.
#[derive(Default)]
struct Premises(BTreeMap<Key, Sum>);

impl Premises {
    fn reduced(&self, mut sum: Sum, budget: &mut Budget) -> Result<Sum> {
        let mut rest = Sum::new();
        while let Some(((length, column, word), value)) =
            sum.last_key_value().map(|(key, value)| (key.clone(), value.clone()))
        {
            match (0..=length).find_map(|cut| Some((cut, self.0.get(&(cut, column, word[..cut].to_vec()))?))) {
                Some((cut, premise)) => add(&mut sum, &-value, &word[cut..], premise, budget)?,
                None => rest.extend(sum.pop_last()),
            }
        }
        Ok(rest)
    }

    /// Some premises, and the roots of each sum of squares among their consequences that is met.
    fn of(sums: Vec<Sum>, spaces: &[Space], budget: &mut Budget) -> Result<Self> {
        let premises = Self::default().with(sums, budget)?;
        let mut found = Vec::new();
        for (lead, premise) in &premises.0 {
            let mut tail = premise.clone();
            tail.remove(lead);
            let mut sum = premises.reduced(tail, budget)?;
            sum.insert(lead.clone(), Rational::ONE);
            found.extend(roots(&sum, lead.1, spaces[lead.1]).into_iter().flatten());
        }
        premises.with(found, budget)
    }

    fn with(self, mut pending: Vec<Sum>, budget: &mut Budget) -> Result<Self> {
        let mut premises = self;
        while let Some(sum) = pending.pop() {
            let (sum, mut monic) = (premises.reduced(sum, budget)?, Sum::new());
            let Some((lead, value)) = sum.last_key_value() else { continue };
            add(&mut monic, &(Rational::ONE / value), &[], &sum, budget)?;
            let multiples =
                premises.0.extract_if(.., |(_, column, word), _| *column == lead.1 && word.starts_with(&lead.2));
            pending.extend(multiples.map(|(_, multiple)| multiple));
            premises.0.insert(lead.clone(), monic);
        }
        Ok(premises)
    }
}

/// If a sum is Σ cᵢ·WᵢᵀWᵢ·u with every cᵢ > 0, then each Wᵢ·u. Its inner product with u is the sum of their squares.
/// A word whose route reads the same both ways has an even length, since each factor changes the space: a mixing matrix never stands beside another.
fn roots(sum: &Sum, unknown: usize, space: Space) -> Option<Vec<Sum>> {
    let root = |((length, column, word), weight): (&Key, &Rational)| {
        let route = || std::iter::once(&space).chain(word);
        let is_square = *column == unknown && *weight > Rational::ZERO && route().eq(route().rev());
        is_square.then(|| Sum::from([((length / 2, unknown, word[..length / 2].to_vec()), Rational::ONE)]))
    };
    sum.iter().map(root).collect()
}

/// The words of at most `depth` factors that take one space to another.
fn routes(from: Space, to: Space, depth: usize, duals: &[Space]) -> Vec<Vec<Space>> {
    let next = if from == Space::Primal { duals } else { &[Space::Primal] };
    let onward =
        |&space: &Space| routes(space, to, depth - 1, duals).into_iter().map(move |rest| [vec![space], rest].concat());
    (from == to).then(Vec::new).into_iter().chain(next.iter().filter(|_| depth > 0).flat_map(onward)).collect()
}

/// The place of an item in a list, at whose end it is put if it is new.
fn place<T: PartialEq>(list: &mut Vec<T>, item: T) -> usize {
    list.iter().position(|known| *known == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}

impl Words {
    pub fn taken_to(&mut self, to: Space, form: &LinearForm) -> Result<LinearForm> {
        let mut entry = |entry: &Row| {
            Row::sparse(entry.terms().map(|(word, weight)| {
                let longer = [&self.known[word][..], &[to]].concat();
                (place(&mut self.known, longer), weight.clone())
            }))
        };
        let image = form.iter().map(&mut entry).collect();
        at_most("the number of products of matrices in a step", self.known.len(), WORDS).map(|()| image)
    }

    fn sum(&self, form: &LinearForm, is_kept: impl Fn(usize) -> bool) -> Sum {
        let entries = form.iter().enumerate().filter(|(column, _)| is_kept(*column));
        let terms = entries
            .flat_map(|(column, entry)| entry.terms().map(move |(word, weight)| (column, &self.known[word], weight)));
        terms.map(|(column, word, weight)| ((word.len(), column, word.clone()), weight.clone())).collect()
    }

    /// Gives each `free` unknown a sum of short words times the others, and leaves in `conclusions` what then does not follow
    /// from the premises. Which sum will do is a linear condition on its weights.
    pub fn reduce(
        &mut self,
        premises: &Equations,
        conclusions: &mut Equations,
        free: Range<usize>,
        spaces: &[Space],
        budget: &mut Budget,
    ) -> Result<()> {
        let premises =
            Premises::of(premises.iter().map(|(_, form)| self.sum(form, |_| true)).collect(), spaces, budget)?;
        let duals: Vec<Space> = Space::DUALS.into_iter().filter(|space| spaces.contains(space)).collect();
        // One sum for each conclusion, side by side.
        let mut places: BTreeMap<(usize, Key), usize> = BTreeMap::new();
        let mut stacked = |sums: Vec<Sum>, budget: &mut Budget| -> Result<Row> {
            let mut entries = Vec::new();
            for (index, sum) in sums.into_iter().enumerate() {
                for (key, value) in premises.reduced(sum, budget)? {
                    let next = places.len();
                    entries.push((*places.entry((index, key)).or_insert(next), value));
                }
            }
            Ok(Row::sparse(entries))
        };
        let mut span = Echelon::default();
        for (unknown, other) in free.clone().flat_map(|unknown| (0..spaces.len()).map(move |other| (unknown, other))) {
            for word in routes(spaces[other], spaces[unknown], self.depth, &duals)
                .into_iter()
                .filter(|_| !free.contains(&other))
            {
                let (value, mut sums) =
                    (Sum::from([((word.len(), other, word), Rational::ONE)]), vec![Sum::new(); conclusions.len()]);
                for (sum, (_, form)) in sums.iter_mut().zip(conclusions.iter()) {
                    form[unknown]
                        .terms()
                        .try_for_each(|(word, weight)| add(sum, weight, &self.known[word], &value, budget))?;
                }
                span.insert(stacked(sums, budget)?, budget)?;
            }
        }
        let given = conclusions.iter().map(|(_, form)| self.sum(form, |column| !free.contains(&column))).collect();
        let rest = span.reduce(stacked(given, budget)?, budget)?;
        conclusions.iter_mut().for_each(|(_, form)| form.fill(Row::default()));
        for ((index, (_, column, word)), at) in places.into_iter().filter(|(_, at)| !rest.get(*at).is_zero()) {
            conclusions[index].1[column].add(rest.get(at), &Row::unit(place(&mut self.known, word)), budget)?;
        }
        Ok(())
    }
}
