//! What an envelope needs to know of its curves.

use std::cmp::Ordering;

use crate::error::ErrorKind;
use crate::shape::MAX_MAGNITUDE;

/// A family of pseudo-lines: graphs of functions of x, any two of which swap places at most once.
///
/// The envelope only compares curves, so it is as exact as these methods are. If they contradict each
/// other, its calls may answer wrongly or panic. Wherever two curves tie, the earlier in
/// [`order`](Self::order) counts as the lower.
///
/// ```
/// use std::cmp::Ordering;
/// use diskconn::envelope::{Envelope, PseudoLines};
///
/// /// The parabolas y = (x − a)² + b, for small whole a and b.
/// struct Parabolas;
///
/// fn height(&(a, b): &(i32, i32), x: f64) -> f64 {
///     (x - f64::from(a)).powi(2) + f64::from(b)
/// }
///
/// impl PseudoLines for Parabolas {
///     type Curve = (i32, i32);
///
///     fn order(&self, p: &(i32, i32), q: &(i32, i32)) -> Ordering {
///         p.cmp(q)
///     }
///     fn crosses(&self, earlier: &(i32, i32), later: &(i32, i32)) -> bool {
///         earlier.0 != later.0
///     }
///     fn is_hidden(&self, p: &(i32, i32), q: &(i32, i32), r: &(i32, i32)) -> bool {
///         let [hp, hq, hr] = [p, q, r].map(|&(a, b)| a * a + b);
///         (hq - hp) * (r.0 - q.0) >= (hr - hq) * (q.0 - p.0)
///     }
///     fn has_crossed(&self, earlier: &(i32, i32), later: &(i32, i32), x: f64) -> bool {
///         height(later, x) < height(earlier, x)
///     }
///     fn is_below(&self, curve: &(i32, i32), x: f64, y: f64) -> bool {
///         height(curve, x) <= y
///     }
/// }
///
/// let envelope = Envelope::new(Parabolas)?;
/// envelope.insert(1, (0, 0))?;
/// envelope.insert(2, (4, 1))?;
/// assert_eq!(envelope.lowest(3.0)?, Some(2));
/// # Ok::<(), diskconn::Error>(())
/// ```
pub trait PseudoLines {
    /// One curve of the family.
    type Curve;

    /// The order of two curves far to the left, the lower first. Only copies are equal.
    fn order(&self, a: &Self::Curve, b: &Self::Curve) -> Ordering;

    /// Whether `later` is anywhere lower than `earlier`. False for copies and for parallels.
    fn crosses(&self, earlier: &Self::Curve, later: &Self::Curve) -> bool;

    /// Whether `middle` is nowhere the lowest of the three: `last` passes under it no further right than
    /// it passes under `first`. The curves are in order, and each crosses the next.
    fn is_hidden(&self, first: &Self::Curve, middle: &Self::Curve, last: &Self::Curve) -> bool;

    /// Whether `later` is strictly lower than `earlier` at `x`. The two cross somewhere.
    fn has_crossed(&self, earlier: &Self::Curve, later: &Self::Curve, x: f64) -> bool;

    /// Whether the curve passes through or below the point.
    fn is_below(&self, curve: &Self::Curve, x: f64, y: f64) -> bool;

    /// Whether the curve has a point at `x`. Where it has none, the other methods must treat it as
    /// higher than every curve that has one.
    fn spans(&self, _curve: &Self::Curve, _x: f64) -> bool {
        true
    }

    /// Why the curve must be refused, if it must.
    fn fault(&self, _curve: &Self::Curve) -> Option<(ErrorKind, &'static str)> {
        None
    }
}

/// The fault of a curve that is given by these numbers.
pub(super) fn fault_of(numbers: [f64; 2]) -> Option<(ErrorKind, &'static str)> {
    if !numbers.iter().all(|number| number.is_finite()) {
        Some((ErrorKind::InvalidShape, "a number of the curve is NaN or infinite"))
    } else if numbers.iter().any(|number| number.abs() > MAX_MAGNITUDE) {
        Some((ErrorKind::LimitExceeded, "a number of the curve is above 1e100 in magnitude"))
    } else {
        None
    }
}

/// Compares by the first number and then the second. The two zeros are equal.
#[inline]
pub(super) fn lexical(a: [f64; 2], b: [f64; 2]) -> Ordering {
    a.partial_cmp(&b).unwrap_or(Ordering::Equal)
}
