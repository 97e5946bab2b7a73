//! Straight lines, compared exactly.

use std::cmp::Ordering;

use super::family::{PseudoLines, fault_of, lexical};
use super::number::{Number, decide};
use crate::error::ErrorKind;

/// The lines y = `slope` x + `intercept`, each given as `[slope, intercept]`. Comparisons are exact
/// for magnitudes up to 1e100. [`Envelope`](super::Envelope) has an example.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lines;

type Line = [f64; 2];

impl PseudoLines for Lines {
    type Curve = Line;

    #[inline]
    fn order(&self, a: &Line, b: &Line) -> Ordering {
        lexical([-a[0], a[1]], [-b[0], b[1]])
    }

    #[inline]
    fn crosses(&self, earlier: &Line, later: &Line) -> bool {
        earlier[0] != later[0]
    }

    fn is_hidden(&self, first: &Line, middle: &Line, last: &Line) -> bool {
        decide!(2, is_hidden(first, middle, last))
    }

    fn has_crossed(&self, earlier: &Line, later: &Line, x: f64) -> bool {
        decide!(2, is_lower(later, earlier, x))
    }

    fn is_below(&self, line: &Line, x: f64, y: f64) -> bool {
        !decide!(2, is_lower(&[0.0, y], line, x))
    }

    fn fault(&self, line: &Line) -> Option<(ErrorKind, &'static str)> {
        fault_of(*line)
    }
}

fn is_hidden<N: Number>(a: &Line, b: &Line, c: &Line) -> Option<bool> {
    let first = N::difference(b[1], a[1]) * N::difference(b[0], c[0]);
    let second = N::difference(c[1], b[1]) * N::difference(a[0], b[0]);
    Some((first - second).known_sign()?.is_ge())
}

fn is_lower<N: Number>(a: &Line, b: &Line, x: f64) -> Option<bool> {
    Some((N::difference(a[0], b[0]) * N::from(x) + N::difference(a[1], b[1])).known_sign()?.is_lt())
}
