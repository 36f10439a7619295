//! A set of items that stays small in memory when it is a long run.
//!
//! A payout of a thousand sales has hundreds of explanations, which differ in the one or two sales that they
//! skip.

use std::borrow::Cow;
use std::ops::Range;

/// Up to this many items are simply listed, since stretches would save nothing.
const MAX_LISTED: usize = 16;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum ItemSet {
    Listed(Vec<usize>),
    Stretches(Vec<Range<usize>>),
}

impl ItemSet {
    /// `items` ascend.
    pub(super) fn new(items: &[usize]) -> Self {
        if items.len() <= MAX_LISTED {
            return ItemSet::Listed(items.to_vec());
        }
        let stretches = items.chunk_by(|a, b| a + 1 == *b);
        ItemSet::Stretches(stretches.map(|stretch| stretch[0]..stretch[0] + stretch.len()).collect())
    }

    /// The items, ascending.
    pub(super) fn listed(&self) -> Cow<'_, [usize]> {
        match self {
            ItemSet::Listed(items) => items.into(),
            ItemSet::Stretches(stretches) => {
                let mut items = Vec::with_capacity(stretches.iter().map(Range::len).sum());
                for stretch in stretches {
                    items.extend(stretch.clone());
                }
                items.into()
            }
        }
    }
}
