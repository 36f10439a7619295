//! The integer types in which tables count.

use crate::number::Integer;

/// Machine integers wrap. That is exact modulo their range, so it is exact for a result that fits.
pub(super) trait Counter: Clone + From<u8> + Into<Integer> {
    fn add(&mut self, other: &Self);
    fn subtract(&mut self, other: &Self);
    fn times(&self, other: &Self) -> Self;
}

macro_rules! wrapping_counter {
    ($($type:ty),*) => {$(
        impl Counter for $type {
            #[inline]
            fn add(&mut self, other: &Self) {
                *self = self.wrapping_add(*other);
            }
            #[inline]
            fn subtract(&mut self, other: &Self) {
                *self = self.wrapping_sub(*other);
            }
            #[inline]
            fn times(&self, other: &Self) -> Self {
                self.wrapping_mul(*other)
            }
        }
    )*};
}
wrapping_counter!(u64, u128);

impl Counter for Integer {
    fn add(&mut self, other: &Self) {
        *self += other;
    }
    fn subtract(&mut self, other: &Self) {
        *self -= other;
    }
    fn times(&self, other: &Self) -> Self {
        self * other
    }
}

/// The narrowest counter for a result of at most 2^`bits`.
#[derive(Clone, Copy)]
pub(super) enum Width {
    Word,
    Double,
    Long { bits: u64 },
}

impl Width {
    pub(super) fn for_bits(bits: u64) -> Self {
        match bits {
            ..64 => Width::Word,
            64..128 => Width::Double,
            _ => Width::Long { bits },
        }
    }

    pub(super) fn bytes(self) -> f64 {
        match self {
            Width::Word => 8.0,
            Width::Double => 16.0,
            Width::Long { bits } => 48.0 + bits as f64 / 8.0,
        }
    }

    /// The work of one addition in a table.
    pub(super) fn work(self) -> f64 {
        match self {
            Width::Word => 0.7,
            Width::Double => 1.0,
            Width::Long { bits } => 12.0 + bits as f64 / 64.0,
        }
    }
}
