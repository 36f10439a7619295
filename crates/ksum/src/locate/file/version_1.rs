//! The body of a version 1 index.
//!
//! Its tree was a partial one with rounded walls. The tree of boxes is faster and takes a moment to build, so
//! the stored tree is only passed over, and its size is kept.

use super::coding::Decoder;
use super::rows;
use crate::error::Error;
use crate::number::Matrix;

/// The most hyperplanes in a node's sample. It is part of the format.
const MAX_SAMPLE: usize = 40;

/// The hyperplanes, and the number of prisms in the tree.
pub(super) fn decode(decoder: &mut Decoder) -> Result<(Matrix, usize), Error> {
    let (rows, columns) = rows::decode_shape(decoder)?;
    // The exponent of each column.
    for _ in 0..columns {
        decoder.count()?;
    }
    let given = rows::decode_cells(decoder, (rows, columns))?;
    let nodes = decoder.count()?;
    let columns = columns as u64;
    let wall_bytes = 2 * (columns - 1) * columns * size_of::<i32>() as u64;
    skip_cutting(decoder, rows, nodes)?;
    for _ in 0..nodes {
        // Its key and its walls, its share, and its list.
        decoder.skip(size_of::<u64>() as u64 + wall_bytes)?;
        decoder.share(rows)?;
        let list_bytes = decoder.count()?;
        decoder.skip(list_bytes as u64)?;
        skip_cutting(decoder, rows, nodes)?;
    }
    Ok((given, nodes))
}

/// The first child, the number of children, and the sample.
fn skip_cutting(decoder: &mut Decoder, rows: usize, nodes: usize) -> Result<(), Error> {
    let first = decoder.count_up_to(nodes)?;
    decoder.count_up_to(nodes - first)?;
    for _ in 0..decoder.count_up_to(MAX_SAMPLE)? {
        decoder.count_below(rows)?;
    }
    Ok(())
}
