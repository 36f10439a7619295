//! Bounds how often each row can be in a match, so that quantities and reuse become finitely many copies.
//!
//! A positive value can be used only until it overshoots the target, even with every negative value of
//! its column beside it. The same holds with the signs turned, and each column gives such a bound.

use dashu_base::DivEuclid;

use super::columns::Target;
use super::items::Sizes;
use super::options::{FindMode, FindOptions};
use crate::error::Error;
use crate::message::{Message, MessageKind, Setting};
use crate::number::Integer;

#[derive(Clone, Copy, Hash)]
pub(crate) struct Quantity {
    /// How often this row can be used.
    pub(crate) usable: u64,
    /// How often all the rows that are equal to it can be used together.
    pub(crate) of_value: u64,
}

/// `None` if each row may be used just once.
pub(super) fn usable(
    options: &FindOptions,
    mode: FindMode,
    first: &Target,
    others: &[Target],
    sizes: &Sizes,
) -> Result<Option<Vec<Quantity>>, Error> {
    if !options.repeats_rows() {
        return Ok(None);
    }
    let given = options.quantities.as_deref();
    let [first, others] = [std::slice::from_ref(first), others]
        .map(|targets| targets.iter().map(|target| Room::new(target, given)).collect::<Vec<_>>());
    let quantity = |row: usize| {
        let by_first = match first[0].copies(row) {
            own if mode != FindMode::Nearest => own,
            // A copy beyond the first that overshoots only leads away, unless the size or a column needs it.
            own => own
                .filter(|_| others.iter().all(|room| room.target.column.get(row).is_zero()))
                .map(|copies| copies.saturating_add(1).max(*sizes.start() as u64)),
        };
        let by_size = Some(*sizes.end()).filter(|&most| most < usize::MAX).map(|most| most as u64);
        let bound = others.iter().map(|room| room.copies(row)).chain([by_first, by_size]).flatten().min();
        let of_value = bound.or(given.map(|_| u64::MAX)).ok_or_else(endless)?;
        Ok(Quantity { usable: given.map_or(of_value, |given| given[row].min(of_value)), of_value })
    };
    (0..first[0].target.column.len()).map(quantity).collect::<Result<_, _>>().map(Some)
}

fn endless() -> Error {
    let text = "a value is zero, or values have both signs, so reusing them can make matches of endless size";
    let advice = "give the largest size with";
    Error::from(Message::of(MessageKind::EndlessMatches, text).with_remedy(advice, Setting::named("k")))
}

/// How much the values of each sign can add in one column. `None` if the other sign can undo any amount.
struct Room<'a> {
    target: &'a Target<'a>,
    up: Option<Integer>,
    down: Option<Integer>,
}

impl<'a> Room<'a> {
    fn new(target: &'a Target, given: Option<&[u64]>) -> Self {
        let total = |has_sign: fn(&Integer) -> bool| {
            let signed = target.column.iter().enumerate().filter(|(_, value)| has_sign(value));
            signed.map(|(row, value)| Some(value * given?[row])).sum::<Option<Integer>>()
        };
        let up = total(|value| *value < Integer::ZERO).map(|negative| target.sums.end() - negative);
        let down = total(|value| *value > Integer::ZERO).map(|positive| positive - target.sums.start());
        Room { target, up, down }
    }

    fn copies(&self, row: usize) -> Option<u64> {
        let value = Some(self.target.column.get(row)).filter(|value| !value.is_zero())?;
        let (room, step) = if value > Integer::ZERO { (&self.up, value) } else { (&self.down, -value) };
        Some(u64::try_from(room.as_ref()?.div_euclid(step).max(Integer::ZERO)).unwrap_or(u64::MAX))
    }
}
