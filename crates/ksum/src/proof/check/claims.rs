//! The facts that a proof rests on, as questions for an oracle.
//!
//! Without values, the checker cannot tell whether any point has all the recorded signs. It does notice a
//! form that is recorded with two different signs.

use crate::error::{Error, Stop};
use crate::form::Form;
use crate::number::Sign;
use crate::oracle::{Key, QuestionMap};
use crate::words::shortened;

/// Whether a form may be negative, zero and positive.
#[derive(Clone, Copy, Debug)]
struct SignSet([bool; 3]);

impl SignSet {
    fn of(signs: &[Sign]) -> Self {
        SignSet([Sign::Negative, Sign::Zero, Sign::Positive].map(|sign| signs.contains(&sign)))
    }

    /// The signs of the form times `orientation`, which is not zero.
    fn times(mut self, orientation: Sign) -> Self {
        if orientation == Sign::Negative {
            self.0.reverse();
        }
        self
    }

    /// The signs in both, if there are any.
    fn common(self, other: Self) -> Option<Self> {
        let common = [0, 1, 2].map(|at| self.0[at] && other.0[at]);
        if common.contains(&true) { Some(SignSet(common)) } else { None }
    }
}

/// A question, and the answers that a proof allows.
pub(crate) struct Claim {
    pub(crate) question: Form,
    allowed: SignSet,
}

impl Claim {
    pub(super) fn new(question: Form, signs: &[Sign]) -> Self {
        Claim { question, allowed: SignSet::of(signs) }
    }

    pub(crate) fn questions(claims: &[Claim]) -> Vec<Form> {
        claims.iter().map(|claim| claim.question.clone()).collect()
    }

    /// The proof is wrong unless it allows this answer.
    pub(crate) fn compare(&self, answer: Sign) -> Result<(), Error> {
        if self.allowed.common(SignSet::of(&[answer])).is_some() {
            return Ok(());
        }
        Err(Error::WrongProof(format!("a recorded sign is false: {} is {}", self.shown(), in_words(answer))))
    }

    fn shown(&self) -> String {
        shortened(&self.question, 100)
    }
}

/// The different claims so far.
pub(super) struct Claims {
    /// For each question, the signs that its key may have, and its position in the list.
    seen: QuestionMap<(SignSet, usize)>,
    /// `None` if nobody will ask them.
    list: Option<Vec<Claim>>,
    /// The bytes that the list may still take.
    room: u64,
}

impl Claims {
    /// Only looks for two signs of one form, among the claims that fit a small memory.
    pub(super) fn compared(memory: u64) -> Self {
        /// The most memory for claims that are only compared. A guess.
        const MOST_BYTES: u64 = 64 << 20;
        Claims { seen: QuestionMap::new(MOST_BYTES.min(memory / 8)), list: None, room: 0 }
    }

    /// Also keeps every claim, and stops if they do not fit.
    pub(super) fn listed(memory: u64) -> Self {
        Claims { seen: QuestionMap::new(memory / 8), list: Some(Vec::new()), room: memory / 4 }
    }

    pub(super) fn add(&mut self, claim: Claim) -> Result<(), Error> {
        /// A claim or a term, apart from its digits, which are about those of its key. A rough estimate.
        const BYTES_EACH: usize = 128;
        let key = Key::of(&claim.question);
        let allowed = claim.allowed.times(key.orientation);
        if let Some(&(earlier, position)) = self.seen.get(&key) {
            let fault =
                || Error::WrongProof(format!("{} is recorded with two different signs", claim.shown()));
            let common = allowed.common(earlier).ok_or_else(fault)?;
            if let Some(list) = &mut self.list {
                list[position] = Claim { allowed: common.times(key.orientation), ..claim };
            }
            self.seen.insert(key, (common, position));
            return Ok(());
        }
        let terms = claim.question.terms().len() + claim.question.irrational_terms().len();
        let bytes = (key.bytes.len() + BYTES_EACH * (1 + terms / 2)) as u64;
        let fits = self.seen.insert(key, (allowed, self.list.as_ref().map_or(0, Vec::len)));
        if let Some(list) = &mut self.list {
            if !fits || bytes > self.room {
                return Err(Stop::Memory.into());
            }
            self.room -= bytes;
            list.push(claim);
        }
        Ok(())
    }

    pub(super) fn into_list(self) -> Vec<Claim> {
        self.list.unwrap_or_default()
    }
}

pub(super) fn in_words(sign: Sign) -> &'static str {
    match sign {
        Sign::Negative => "negative",
        Sign::Zero => "zero",
        Sign::Positive => "positive",
    }
}
