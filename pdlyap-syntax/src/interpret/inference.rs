//! The types of the integers, inferred as Rust does, to find overflow.
//!
//! Every integer operation that is accepted gives the same value in each type that holds it. So types decide only
//! whether there is an overflow, and that can wait until the body has ended and all its annotations are seen.
//! Integers that must have one type form a class, and a class with no annotation is `i32`.

use std::collections::BTreeMap;

use quote::ToTokens;
use syn::{Error, Result, Type};

use crate::assumption::{Assumption, integer_range};

/// A set of integers of one type.
#[derive(Clone, Copy)]
pub struct Class(usize);

/// Values that a class must hold.
struct Use<'a> {
    class: Class,
    low: i128,
    high: i128,
    /// Whether this is just a literal. With no type, that may stand for a real number of any size.
    literal: bool,
    tokens: &'a dyn ToTokens,
}

#[derive(Default)]
pub struct Inference<'a> {
    parents: Vec<usize>,
    uses: Vec<Use<'a>>,
    annotations: BTreeMap<(usize, String), Type>,
    floats: BTreeMap<String, Type>,
}

impl<'a> Inference<'a> {
    pub fn fresh(&mut self) -> Class {
        self.parents.push(self.parents.len());
        Class(self.parents.len() - 1)
    }

    fn root(&mut self, Class(mut member): Class) -> usize {
        while self.parents[member] != member {
            self.parents[member] = self.parents[self.parents[member]];
            member = self.parents[member];
        }
        member
    }

    pub fn unify(&mut self, left: Class, right: Class) {
        let left = self.root(left);
        let right = self.root(right);
        self.parents[left.max(right)] = left.min(right);
    }

    pub fn annotate(&mut self, class: Class, ty: &Type) {
        let root = self.root(class);
        self.annotations.entry((root, ty.to_token_stream().to_string())).or_insert_with(|| ty.clone());
    }

    pub fn assume_float(&mut self, ty: &Type) {
        self.floats.entry(ty.to_token_stream().to_string()).or_insert_with(|| ty.clone());
    }

    pub fn hold(&mut self, class: Class, (low, high): (i128, i128), literal: bool, tokens: &'a dyn ToTokens) {
        self.uses.push(Use { class, low, high, literal, tokens });
    }

    /// The first overflow, or else what the compiler has to confirm.
    pub fn finish(mut self) -> Result<Vec<Assumption>> {
        let mut types: BTreeMap<usize, BTreeMap<String, Type>> = BTreeMap::new();
        for ((member, name), ty) in std::mem::take(&mut self.annotations) {
            types.entry(self.root(Class(member))).or_default().insert(name, ty);
        }
        let mut needs: BTreeMap<&str, (&Type, i128, i128)> = BTreeMap::new();
        for Use { class, low, high, literal, tokens } in std::mem::take(&mut self.uses) {
            let fit = |name: &str, (min, max): (i128, i128)| {
                if min <= low && high <= max {
                    return Ok(());
                }
                let verb = if low == high { "is" } else { "may be" };
                let value = if low < min { low } else { high };
                let message = format!("this {verb} {value}, which overflows `{name}`; use another type, or `f64`");
                Err(Error::new_spanned(tokens, message))
            };
            let named = types.get(&self.root(class));
            if named.is_none() && !literal {
                fit("i32", (i32::MIN.into(), i32::MAX.into()))?;
            }
            for (name, ty) in named.into_iter().flatten() {
                integer_range(ty).map_or(Ok(()), |range| fit(name, range))?;
                let need = needs.entry(name).or_insert((ty, low, high));
                *need = (need.0, need.1.min(low), need.2.max(high));
            }
        }
        let integers = needs.into_values().map(|(ty, low, high)| Assumption::Integer { ty: ty.clone(), low, high });
        Ok(self.floats.into_values().map(Assumption::Float).chain(integers).collect())
    }
}
