//! The lower halves of circles of one radius, compared exactly.
//!
//! They become pseudo-lines, in the order of their centres' x, by a rule for where they have no point:
//! arcs yet to start rank next, nearest first, and then those that have ended, nearest first.

use std::cmp::Ordering;

use super::family::{PseudoLines, fault_of, lexical};
use super::number::{Number, decide};
use crate::error::{ErrorKind, Result};
use crate::geometry::Shape;

type Centre = [f64; 2];
/// A number that is the unrounded sum of two doubles.
type Sum = [f64; 2];

/// The lower halves of circles of one radius, ends included, each given as its centre `[x, y]`.
/// Comparisons are exact for magnitudes up to 1e100.
///
/// ```
/// use diskconn::envelope::{Arcs, Envelope};
///
/// let envelope = Envelope::new(Arcs::new(5.0)?)?;
/// envelope.insert(7, [0.0, 0.0])?;
/// assert_eq!(envelope.below(3.0, -4.0)?, [7]);
/// assert_eq!(envelope.lowest(5.5)?, None);
/// # Ok::<(), diskconn::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Arcs {
    radius: Sum,
}

impl Arcs {
    /// Refuses a radius that is negative, not finite, or above 1e100.
    pub fn new(radius: f64) -> Result<Self> {
        Shape::from(crate::Shape::disk(0.0, 0.0, radius)).check().map(|()| Self::of_sum([radius, 0.0]))
    }

    pub(crate) fn of_sum(radius: Sum) -> Self {
        Self { radius }
    }

    pub(crate) fn has_crossed_at_sum(&self, earlier: &Centre, later: &Centre, x: Sum) -> bool {
        decide!(4, has_crossed(self.radius, earlier, later, x))
    }
}

impl PseudoLines for Arcs {
    type Curve = Centre;

    #[inline]
    fn order(&self, a: &Centre, b: &Centre) -> Ordering {
        lexical(*a, *b)
    }

    #[inline]
    fn crosses(&self, earlier: &Centre, later: &Centre) -> bool {
        earlier[0] != later[0]
    }

    fn is_hidden(&self, first: &Centre, middle: &Centre, last: &Centre) -> bool {
        decide!(6, is_hidden(self.radius, first, middle, last))
    }

    fn has_crossed(&self, earlier: &Centre, later: &Centre, x: f64) -> bool {
        self.has_crossed_at_sum(earlier, later, [x, 0.0])
    }

    fn is_below(&self, centre: &Centre, x: f64, y: f64) -> bool {
        decide!(2, is_below(self.radius, centre, x, y))
    }

    fn spans(&self, centre: &Centre, x: f64) -> bool {
        self.is_below(centre, x, centre[1])
    }

    fn fault(&self, centre: &Centre) -> Option<(ErrorKind, &'static str)> {
        fault_of(*centre)
    }
}

/// The sign of `alpha + beta √(over / under)`, where `over ≥ 0` and `under > 0`.
#[inline]
fn sign_with_root<N: Number>(alpha: N, beta: N, over: N, under: N) -> Option<Ordering> {
    let signs = [alpha.known_sign(), beta.known_sign()];
    if signs[0].is_some() && signs[0] == signs[1] {
        return signs[0];
    }
    match (alpha * alpha * under - beta * beta * over).known_sign()? {
        Ordering::Greater => signs[0],
        Ordering::Less => signs[1],
        Ordering::Equal => Some(Ordering::Equal),
    }
}

/// Where an arc gives way to a later one.
#[derive(Clone, Copy)]
enum Handover {
    /// Where the two meet.
    Meeting,
    /// Just before the later one starts, below the earlier.
    Start,
    /// Where the earlier one ends.
    End,
}

/// From one centre to a later one.
struct Step<N> {
    x: N,
    y: N,
    squared: N,
    handover: Handover,
}

impl<N: Number> Step<N> {
    #[inline]
    fn new(diameter: N, a: &Centre, b: &Centre) -> Option<Self> {
        let (x, y) = (N::difference(b[0], a[0]), N::difference(b[1], a[1]));
        let squared = x * x + y * y;
        let handover = if (squared - diameter * x).known_sign()?.is_le() {
            Handover::Meeting
        } else if b[1] < a[1] && (x - diameter).known_sign()?.is_le() {
            Handover::Start
        } else {
            Handover::End
        };
        Some(Self { x, y, squared, handover })
    }

    /// The sign of `alpha + beta t`, where the arcs meet at their centres' midpoint plus `t (y, −x) / 2`.
    #[inline]
    fn sign_at_meeting(&self, diameter: N, alpha: N, beta: N) -> Option<Ordering> {
        sign_with_root(alpha, beta, diameter * diameter - self.squared, self.squared)
    }
}

fn is_hidden<N: Number>(radius: Sum, a: &Centre, b: &Centre, c: &Centre) -> Option<bool> {
    use Handover::*;
    let diameter = N::sum(radius.map(|part| 2.0 * part));
    let (ab, bc) = (Step::new(diameter, a, b)?, Step::new(diameter, b, c)?);
    let (width, rise) = (N::difference(c[0], a[0]), N::difference(c[1], a[1]));
    Some(match (ab.handover, bc.handover) {
        (Start, _) | (_, End) => false,
        (End, Start) => (width - diameter).known_sign()?.is_le(),
        (End, Meeting) => bc.sign_at_meeting(diameter, width + ab.x - diameter, bc.y)?.is_le(),
        (Meeting, Start) => ab.sign_at_meeting(diameter, diameter - width - bc.x, ab.y)?.is_ge(),
        // Hidden when the first meeting lies in the last disk.
        (Meeting, Meeting) => {
            ab.sign_at_meeting(diameter, width * bc.x + rise * bc.y, ab.x * bc.y - ab.y * bc.x)?.is_le()
        }
    })
}

fn has_crossed<N: Number>(radius: Sum, a: &Centre, b: &Centre, x: Sum) -> Option<bool> {
    let radius = N::sum(radius);
    let [from_a, from_b] = [a, b].map(|centre| N::difference(x[0], centre[0]) + N::from(x[1]));
    if (from_a - radius).known_sign()?.is_gt() {
        return Some(true);
    } else if (from_b + radius).known_sign()?.is_lt() {
        return Some(false);
    }
    // With depths √A and √B under the centres, the question is whether rise + √A < √B.
    let (rise, depth, one) = (N::difference(b[1], a[1]), (radius - from_a) * (radius + from_a), N::from(1.0));
    if b[1] < a[1] && (depth - rise * rise).known_sign()?.is_lt() {
        return Some(true);
    }
    let alpha = rise * rise + N::difference(a[0], b[0]) * (from_a + from_b);
    Some(sign_with_root(alpha, rise + rise, depth, one)?.is_lt())
}

fn is_below<N: Number>(radius: Sum, centre: &Centre, x: f64, y: f64) -> Option<bool> {
    let (dx, dy) = (N::difference(x, centre[0]), N::difference(y.min(centre[1]), centre[1]));
    let radius = N::sum(radius);
    Some((dx * dx + dy * dy - radius * radius).known_sign()?.is_le())
}
