//! How a search ended: the fields of its JSON, and what to warn of.

use ksum::internal::not_smallest;
use ksum::{FindMode, FindResult, Integer, Message, Number, Stop};
use serde::{Serialize, Serializer};

use super::search::PreparedSearch;

/// The result of a search, apart from the matches of a listing.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// The library's result.
    pub result: FindResult,
    /// How many matches of this size or smaller an unrelated target of about this size would have.
    pub by_chance: Option<f64>,
    /// How many matches a listing handed over.
    pub listed: u64,
    mode: FindMode,
    rows: usize,
}

impl Outcome {
    /// For a search that gave this result after it listed so many matches.
    pub fn new(search: &PreparedSearch, result: FindResult, listed: u64) -> Self {
        Outcome { result, by_chance: None, listed, mode: search.mode, rows: search.amounts.len() }
    }

    /// The limit that left the question unanswered. An exact hit answers the question for the nearest
    /// total, even if time ran out while a hit with fewer values was sought.
    pub fn cut_short_by(&self) -> Option<Stop> {
        let is_exact_hit = self.mode == FindMode::Nearest && self.result.found;
        self.result.stop.filter(|&stop| stop == Stop::Cancelled || !is_exact_hit)
    }

    /// Says that the match may not be the smallest, unless a limit is the reason.
    pub fn warning(&self) -> Option<Message> {
        let FindResult { found, complete, solution, warning, .. } = &self.result;
        let is_unproved = *found && !complete && solution.is_some() && self.cut_short_by().is_none();
        // A single search brings its own warning. Merged shards do not, nor an exact hit after which time ran out.
        if warning.is_none() && is_unproved {
            return Some(not_smallest());
        }
        warning.clone()
    }

    /// The number of matches, if it is known.
    pub fn count(&self) -> Option<Integer> {
        let FindResult { found, complete, unique, count, .. } = &self.result;
        let is_settled = self.mode == FindMode::First && *complete && (!found || *unique == Some(true));
        if is_settled { Some(u8::from(*found).into()) } else { count.clone() }
    }

    fn unique(&self) -> Option<bool> {
        match (self.mode, &self.result.count) {
            (FindMode::First | FindMode::Nearest, _) => self.result.unique,
            (_, Some(count)) if self.result.found => Some(*count == Integer::ONE),
            (_, None) if self.listed > 1 => Some(false),
            _ => None,
        }
    }
}

/// Everything but [`Outcome::count`]: serde has no integers of that size, so each front end adds it.
impl Serialize for Outcome {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Shard<'a> {
            index: u64,
            of: u64,
            scheme: &'a str,
        }
        #[derive(Serialize)]
        struct Fields<'a> {
            found: bool,
            complete: bool,
            n: usize,
            unique: Option<bool>,
            #[serde(skip_serializing_if = "Option::is_none")]
            gap: Option<&'a Number>,
            smallest: Option<bool>,
            by_chance: Option<f64>,
            methods: &'a [String],
            stop: Option<&'static str>,
            #[serde(skip_serializing_if = "Option::is_none")]
            shard: Option<Shard<'a>>,
        }
        let result = &self.result;
        let fields = Fields {
            found: result.found,
            complete: result.complete,
            n: self.rows,
            unique: self.unique(),
            gap: result.gap.as_ref(),
            smallest: result.smallest,
            by_chance: self.by_chance,
            methods: &result.methods,
            stop: result.stop.map(Stop::name),
            shard: result.shard.as_ref().map(|id| Shard { index: id.index, of: id.of, scheme: &id.scheme }),
        };
        fields.serialize(serializer)
    }
}
