//! A tree of boxes over the hyperplanes, in linear space.
//!
//! By duality, a hyperplane is a point and a query point is a hyperplane. The dual points are put in a tree
//! of bounding boxes with 16 children to a node. A box that the query's dual hyperplane misses has one sign
//! throughout, and adds its stored share at once. Only the boxes that it cuts are opened. For evenly spread
//! hyperplanes, that is about m^(1 − 1/d) sign tests.
//!
//! `tree` has the layout and builds it. `query` walks it.

mod query;
mod tree;

pub(super) use query::BoxSearch;
pub(super) use tree::BoxTree;
