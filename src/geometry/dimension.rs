//! The constants that depend on the dimension. A wrong one would give wrong answers without a word.

/// Just over √D: the diagonal of a unit square or cube.
pub(crate) const fn diagonal(dimension: usize) -> f64 {
    match dimension {
        2 => 1.415,
        3 => 1.733,
        _ => panic!("there are two or three dimensions"),
    }
}

/// Just under 1 / √D: the side of a square or cube whose diagonal is under 1.
pub(crate) const fn clique_side(dimension: usize) -> f64 {
    match dimension {
        2 => 0.707,
        3 => 0.577,
        _ => panic!("there are two or three dimensions"),
    }
}
