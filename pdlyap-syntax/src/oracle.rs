//! Finding an oracle in the kernel's table, or else saying which there are.

use pdlyap_kernel::method::{self, Kind, Language, ORACLES, Space, Spelling};

use crate::scalar::NodeId;

/// The map in a feedback channel.
pub type Oracle = method::Oracle<NodeId>;

/// The oracles, as a message lists them.
pub const LISTED: &str = "`grad`, `prox`, `argmin`, `a *` and `a.t() *`";

/// What stands between a term and a method of its conjugate or inverse, as in `conj().`.
pub fn through(kind: Kind, flipped: bool) -> String {
    kind.flip.as_ref().filter(|_| flipped).map(|flip| format!("{}().", flip.method)).unwrap_or_default()
}

/// The calls that a term offers, or with `flipped` its conjugate or inverse, as a message lists them.
pub fn offered(kind: Kind, flipped: bool) -> String {
    let call = |row: &Spelling| {
        let (_, is_flipped) = row.receiver.filter(|&(owner, is_flipped)| owner == kind && (is_flipped || !flipped))?;
        Some(format!("`{}{}`", through(kind, is_flipped && !flipped), row.usage))
    };
    let mut calls: Vec<String> = ORACLES.iter().filter_map(call).collect();
    let last = calls.pop().unwrap_or_default();
    if calls.is_empty() { last } else { format!("{} or {last}", calls.join(", ")) }
}

/// The oracle `method` of the term `f` on `space`, or of its conjugate or inverse, or else why there is none.
pub fn find(
    kind: Kind,
    flipped: bool,
    method: &str,
    f: &str,
    space: Space,
    language: Language,
) -> Result<&'static Spelling, String> {
    let named = || ORACLES.iter().filter(|row| row.method == method);
    match named().find(|row| row.receiver == Some((kind, flipped))) {
        Some(row) if row.spaces(space, 0).1 == space => Ok(row),
        Some(_) => Err(format!("`{method}` is over x, but `{f}` is a function of Ax; write `{f}.prox(step, v)`")),
        None => {
            let noun = kind.flip.as_ref().filter(|_| flipped).map_or(kind.noun, |flip| flip.noun);
            let owner = named().filter_map(|row| row.receiver).find(|&(other, _)| other != kind);
            let redeclare = owner
                .map(|(other, _)| format!(", or declare `{f}: {}`", language.kind(other.name)))
                .unwrap_or_default();
            Err(format!("{noun} has no oracle `{method}`; use {}{redeclare}", offered(kind, flipped)))
        }
    }
}
