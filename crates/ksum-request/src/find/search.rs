//! A checked search with its data, and the further searches that are derived from it.

use ksum::internal::MessageKind;
use ksum::{Error, FindMode, FindOptions, FindProgress};

use super::columns::Amounts;

/// The library's options, checked, with the amounts that they are asked of.
#[derive(Debug)]
pub struct PreparedSearch<'a> {
    pub(super) mode: FindMode,
    pub(super) options: FindOptions,
    pub(super) amounts: Amounts<'a>,
}

impl<'a> PreparedSearch<'a> {
    /// Applies the library's rules now, for callers that run the search later or elsewhere.
    pub(super) fn new(mode: FindMode, options: FindOptions, amounts: Amounts<'a>) -> Result<Self, Error> {
        options.check_limit_and_tolerances(mode)?;
        options.check(mode)?;
        if let Err(error) = options.check_lengths(amounts.len()) {
            let mut message = error.to_message();
            // The front ends were released with this kind.
            if message.is(MessageKind::UnequalLengths) {
                message.kind = MessageKind::UnequalColumns.name();
            }
            return Err(message.into());
        }
        Ok(PreparedSearch { mode, options, amounts })
    }

    /// Calls `listener` about ten times a second while a long search runs.
    pub fn with_progress(self, listener: impl Fn(&FindProgress) + Send + Sync + 'static) -> Self {
        PreparedSearch { options: self.options.progress(listener), ..self }
    }

    /// Which kind of answer is wanted.
    pub fn mode(&self) -> FindMode {
        self.mode
    }

    /// What is asked.
    pub fn options(&self) -> &FindOptions {
        &self.options
    }

    /// The numbers that must add up to the target.
    pub fn amounts(&self) -> &Amounts<'a> {
        &self.amounts
    }

    /// A further search of the same data for the target itself, whichever side was asked for. It has no limit on
    /// matches, reports no progress and may use any method.
    pub(super) fn follow_up(&self, mode: FindMode) -> PreparedSearch<'_> {
        let mut options = self.options.for_follow_up().target(self.options.target.clone());
        options.limit = None;
        options.any &= mode == FindMode::First;
        PreparedSearch { mode, options, amounts: self.amounts.borrowed() }
    }

    /// The fewest values that a match may have.
    pub(super) fn least_size(&self) -> usize {
        self.options.fixed_size().unwrap_or(*self.options.size_range().start())
    }
}
