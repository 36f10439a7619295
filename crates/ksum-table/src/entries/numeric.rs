//! A table's columns of numbers, each with what its name and its arithmetic say about it.

use super::balance::BalanceEvidence;
use super::body::Body;
use super::profile::{Role, heading};
use super::sample::{ColumnSample, first_rows};
use crate::names::{PART, REMAINDER, Vocabulary};

/// Every column is compared with every other, so both limits are small. They are guesses.
const SAMPLE_ROWS: usize = 60;
pub(super) const MAX_COMPARED_COLUMNS: usize = 32;

/// Words for the amount that also head running balances.
static VAGUE: Vocabulary = Vocabulary::new("due total sum summe suma summa сумма value wert valeur valor");

pub(super) struct NumericColumn {
    pub(super) column: u32,
    pub(super) role: Role,
    /// The words of its heading.
    pub(super) name: Vec<String>,
    /// Identifiers have none, and nor do the columns past [`MAX_COMPARED_COLUMNS`].
    pub(super) sample: Option<ColumnSample>,
    running: BalanceEvidence,
}

/// Takes the role that each column has by its name and its cells, and corrects it for running balances.
pub(super) fn numeric_columns(body: &Body, roles: impl Iterator<Item = (u32, Role)>) -> Vec<NumericColumn> {
    let rows = first_rows(body, SAMPLE_ROWS);
    let mut columns = Vec::new();
    for (column, role) in roles {
        let is_compared = columns.len() < MAX_COMPARED_COLUMNS && role != Role::Identifier;
        let sample = is_compared.then(|| ColumnSample::of(&rows, column));
        let name = heading(body, column);
        columns.push(NumericColumn { column, role, name, sample, running: BalanceEvidence::None });
    }
    for position in 0..columns.len() {
        let Some(sample) = &columns[position].sample else { continue };
        let others = columns.iter().filter(|other| other.column != columns[position].column);
        let others: Vec<&ColumnSample> = others
            .filter(|other| other.may_move_balance())
            .filter_map(|other| other.sample.as_ref())
            .collect();
        let running = sample.runs_with(&others);
        columns[position].running = running;
        if running == BalanceEvidence::Strong {
            columns[position].role = Role::Balance;
        }
    }
    columns
}

impl NumericColumn {
    /// Whether it could hold whole amounts of money, and not balances, taxes or row numbers.
    pub(super) fn may_move_balance(&self) -> bool {
        matches!(self.role, Role::Amount | Role::Rival | Role::Other)
            && !REMAINDER.has_any(&self.name)
            && !PART.has_any(&self.name)
    }

    /// Weak evidence does not outweigh a name that can only mean the amount.
    pub(super) fn may_be_balance(&self) -> bool {
        self.running != BalanceEvidence::None && (self.role != Role::Amount || VAGUE.has_any(&self.name))
    }

    pub(super) fn is_remainder_of(&self, amounts: &NumericColumn) -> bool {
        if self.column == amounts.column || !matches!(self.role, Role::Balance | Role::Other) {
            return false;
        }
        if REMAINDER.has_any(&self.name) {
            return true;
        }
        let (Some(own), Some(whole)) = (&self.sample, &amounts.sample) else { return false };
        self.running != BalanceEvidence::Strong && !PART.has_any(&self.name) && own.is_remainder_of(whole)
    }
}
