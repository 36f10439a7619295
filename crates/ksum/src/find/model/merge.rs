//! Joins the results of a search's shards into the result of the whole.

use std::collections::BTreeSet;

use super::result::{FindResult, Match};
use crate::error::Error;
use crate::message::MessageKind;
use crate::number::Number;

impl FindResult {
    /// The result of the whole search, from those of its shards, in any order. `target` is the search's.
    /// If a shard is missing or incomplete, so is the result.
    ///
    /// ```
    /// use ksum::{FindOptions, FindResult, Number, find_count};
    ///
    /// let values: Vec<Number> = (1..=16).map(Number::from).collect();
    /// let options = FindOptions::new().size(4).target(34);
    /// let parts = [1, 2, 3].map(|part| find_count(&values, &options.clone().shard(part, 3)).unwrap());
    /// assert_eq!(FindResult::merge(parts, &34.into())?.count, Some(86.into()));
    /// # Ok::<(), ksum::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::InvalidRequest`] if the results are not those of different shards with one scheme.
    pub fn merge(parts: impl IntoIterator<Item = FindResult>, target: &Number) -> Result<FindResult, Error> {
        let mut parts: Vec<FindResult> = parts.into_iter().collect();
        let has_all = check_shards(&parts)?;
        parts.sort_by_key(|part| part.shard.as_ref().map(|shard| shard.index));

        let rank = |part: &FindResult, found: &Match| match &part.gap {
            Some(gap) => (gap.abs(), found.size(), found.sum.clone()),
            None => (Number::ZERO, found.size(), u8::from(found.sum != *target).into()),
        };
        let solved = || parts.iter().filter_map(|part| Some((part, part.solution.as_ref()?)));
        let best = solved().min_by_key(|&(part, found)| rank(part, found)).map(|(part, _)| part);
        let complete = has_all && parts.iter().all(|part| part.complete);
        let is_settled = |part: &FindResult| match part.solution {
            Some(_) => part.smallest == Some(true),
            None => part.complete,
        };
        let unique = best.filter(|best| best.gap.is_none()).and_then(|best| match best.unique {
            _ if solved().count() > 1 => Some(false),
            Some(true) => complete.then_some(true),
            other => other,
        });
        let mut methods: Vec<String> = Vec::new();
        for method in parts.iter().flat_map(|part| &part.methods) {
            if !methods.contains(method) {
                methods.push(method.clone());
            }
        }
        Ok(FindResult {
            found: parts.iter().any(|part| part.found),
            complete,
            stop: parts.iter().find_map(|part| part.stop),
            solution: best.and_then(|best| best.solution.clone()),
            count: parts.iter().map(|part| part.count.as_ref()).sum::<Option<_>>().filter(|_| complete),
            unique,
            gap: best.and_then(|best| best.gap.clone()),
            smallest: (best.is_some() && has_all && parts.iter().all(is_settled)).then_some(true),
            warning: parts.iter().find_map(|part| part.warning.clone()),
            methods,
            shard: None,
        })
    }
}

/// Whether every shard is there.
fn check_shards(parts: &[FindResult]) -> Result<bool, Error> {
    let invalid = |kind, text: String| Err(Error::of(kind, text));
    let shards = parts.iter().map(|part| part.shard.as_ref()).collect::<Option<Vec<_>>>();
    let Some(shards @ [first, ..]) = shards.as_deref() else {
        return invalid(
            MessageKind::NotAShard,
            "only the results of one or more shards can be merged".into(),
        );
    };
    let first = shards.iter().find(|shard| !shard.scheme.is_empty()).unwrap_or(first);
    let mut seen = BTreeSet::new();
    for shard in shards {
        if shard.of != first.of || shard.scheme != first.scheme && !shard.scheme.is_empty() {
            let text = format!(
                "shards {}/{} and {}/{} have different schemes, so their results cannot be merged: the values, \
                 the question, the number of shards and the version of ksum must all be the same",
                first.index, first.of, shard.index, shard.of
            );
            return invalid(MessageKind::DifferentSchemes, text);
        }
        if !(1..=shard.of).contains(&shard.index) {
            return invalid(
                MessageKind::NotAShard,
                format!("there is no shard {} of {}", shard.index, shard.of),
            );
        }
        if !seen.insert(shard.index) {
            return invalid(
                MessageKind::RepeatedShard,
                format!("shard {}/{} is given twice", shard.index, shard.of),
            );
        }
    }
    Ok(seen.len() as u64 == first.of)
}
