//! The *anchor*: each coordinate's sign, and which coordinate is largest in size.
//!
//! A prism starts from it. Every coordinate lies between zero and plus or minus the largest, which bounds the
//! cell and the rounding errors of the float test.

use super::ask::Ask;
use super::tournament::find_least;
use crate::error::Error;
use crate::form::Linear;
use crate::number::Sign;
use crate::proof::step::{Anchor, Signs};

/// Asks fewer than 2·`dimension` questions. `None` if every coordinate is zero.
pub(crate) fn find(dimension: usize, ask: &mut Ask) -> Result<Option<Anchor>, Error> {
    let signs = ask(&(0..dimension).map(Linear::coordinate).collect::<Vec<_>>())?;
    let nonzero = (0..dimension).filter(|&coordinate| signs[coordinate] != Sign::Zero).collect();
    let mut anchor = Anchor { largest: 0, signs: Signs(signs) };
    let [outcome] = find_least([nonzero], |&a, &b| &anchor.magnitude(b) - &anchor.magnitude(a), ask)?;
    let Some(largest) = outcome.winner else { return Ok(None) };
    anchor.largest = largest;
    Ok(Some(anchor))
}
