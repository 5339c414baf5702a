//! A Lyapunov function and its multipliers in a file, with numbers of either kind.

use serde::{Deserialize, Serialize};

use super::text::{Numeral, read_list, write_list};
use crate::error::{Result, malformed};
use crate::exact::{Budget, Row};
use crate::problem::{Block, Blocks};
use crate::theorem::{Lyapunov, LyapunovProof, Multipliers};

type Table<N> = Vec<Vec<N>>;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredLyapunov<N> {
    range: Table<N>,
    primal_kernel: Table<N>,
    dual_kernel: Table<N>,
    #[serde(default = "Vec::new", skip_serializing_if = "Vec::is_empty")]
    further: Table<N>,
    values: Vec<N>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredMultipliers<N> {
    pairs: Vec<N>,
    symmetric: Table<N>,
    skew: Table<N>,
}

/// V, and the multipliers of the decrease and positivity conditions.
pub type Parts<N> = (StoredLyapunov<N>, StoredMultipliers<N>, StoredMultipliers<N>);

pub fn write<N: Numeral>(lyapunov: &LyapunovProof) -> Option<Parts<N>> {
    let square = |rows: &[Row]| -> Option<Table<N>> {
        rows.iter().map(|row| row.padded(rows.len()).map(|entry| N::write(&entry)).collect()).collect()
    };
    let multipliers = |Multipliers { pairs, symmetric, skew }: &Multipliers| {
        Some(StoredMultipliers { pairs: write_list(pairs)?, symmetric: square(symmetric)?, skew: square(skew)? })
    };
    let function = StoredLyapunov {
        range: square(&lyapunov.function.quadratic[Block::Range])?,
        primal_kernel: square(&lyapunov.function.quadratic[Block::PrimalKernel])?,
        dual_kernel: square(&lyapunov.function.quadratic[Block::DualKernel])?,
        further: square(&lyapunov.function.quadratic[Block::Further])?,
        values: write_list(&lyapunov.function.values)?,
    };
    Some((function, multipliers(&lyapunov.decrease)?, multipliers(&lyapunov.positivity)?))
}

pub fn read<N: Numeral>((function, decrease, positivity): Parts<N>, budget: &mut Budget) -> Result<LyapunovProof> {
    let quadratic = Blocks([
        square(&function.range, "range", budget)?,
        square(&function.primal_kernel, "primal_kernel", budget)?,
        square(&function.dual_kernel, "dual_kernel", budget)?,
        square(&function.further, "further", budget)?,
    ]);
    let values = read_list(&function.values, budget)?;
    let mut weights = |StoredMultipliers { pairs, symmetric, skew }: StoredMultipliers<N>| -> Result<Multipliers> {
        let symmetric = square(&symmetric, "symmetric", budget)?;
        let skew = square(&skew, "skew", budget)?;
        Ok(Multipliers { pairs: read_list(&pairs, budget)?, symmetric, skew })
    };
    Ok(LyapunovProof {
        function: Lyapunov { quadratic, values },
        decrease: weights(decrease)?,
        positivity: weights(positivity)?,
    })
}

fn square<N: Numeral>(table: &Table<N>, name: &str, budget: &mut Budget) -> Result<Vec<Row>> {
    if table.iter().any(|row| row.len() != table.len()) {
        return Err(malformed(format!("the matrix \"{name}\" is not square")));
    }
    table.iter().map(|row| read_list(row, budget).map(Row::new)).collect()
}
