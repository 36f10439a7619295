//! The unit of work: a nanosecond as one thread of a typical machine might spend it.
//!
//! Methods estimate and report their work in this unit. It is never read from a clock, so a search makes
//! the same choices on a busy machine as on an idle one.

pub(crate) const MILLISECOND: f64 = 1e6;
pub(crate) const SECOND: f64 = 1e9;
