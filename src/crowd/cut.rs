//! How a node of the tree divides its members.

use super::Member;
use super::slab::{Point, Ranges, Scatter, Slab};
use crate::shape::Kind;

const SAMPLE: usize = 15;
const SLENDEREST: f64 = 4096.0;

/// A member while a subtree is built.
#[derive(Clone, Copy, Default)]
pub(super) struct Item {
    /// The shape's own x, y and r.
    pub shape: [f64; 3],
    seat: u32,
    pub place: u32,
}

impl Item {
    #[inline]
    pub fn new(Member { seat, shape, .. }: &Member, place: u32) -> Self {
        Self { shape: [shape.x, shape.y, shape.r], seat: *seat, place }
    }

    #[inline(always)]
    fn point(&self, origin: [f64; 2]) -> Point {
        [self.shape[0] - origin[0], self.shape[1] - origin[1], self.shape[2]]
    }
}

/// A plane through (x, y, r), with the seat to break ties.
#[derive(Clone, Copy, Default)]
pub(super) struct Cut {
    level: f64,
    normal: [f32; 3],
    seat: u32,
}

impl Cut {
    #[inline(always)]
    fn height(&self, [x, y, r]: Point) -> f64 {
        f64::from(self.normal[0]) * x + f64::from(self.normal[1]) * y + f64::from(self.normal[2]) * r
    }

    /// 0 for a member below the cut, and 1 for one on or above it.
    #[inline(always)]
    pub fn side(&self, point: Point, seat: u32) -> usize {
        let height = self.height(point);
        usize::from((height > self.level) | ((height == self.level) & (seat >= self.seat)))
    }

    /// The side more likely to touch a probe at `centre`: the nearer, or that of the larger shapes.
    #[inline]
    pub fn side_towards(&self, [x, y]: [f64; 2]) -> usize {
        usize::from(self.normal[2] > 0.0 || self.height([x, y, 0.0]) > self.level)
    }

    /// Moves the items below the cut to the front, and counts them. No branch depends on a side.
    fn partition(&self, items: &mut [Item], origin: [f64; 2]) -> usize {
        const BLOCK: usize = 16;
        let side = |item: &Item| self.side(item.point(origin), item.seat);
        let sides =
            |block: &[Item]| block[..BLOCK].iter().rev().fold(0, |bits, item| bits << 1 | side(item) as u16);
        // The masks mark what is on the wrong side in the first and the last block of `start..end`.
        let (mut start, mut end, mut first, mut last) = (0, items.len(), 0, 0);
        while end - start >= 2 * BLOCK {
            first = if first == 0 { sides(&items[start..]) } else { first };
            last = if last == 0 { !sides(&items[end - BLOCK..]) } else { last };
            while first != 0 && last != 0 {
                items.swap(
                    start + first.trailing_zeros() as usize,
                    end - BLOCK + last.trailing_zeros() as usize,
                );
                (first, last) = (first & (first - 1), last & (last - 1));
            }
            start += BLOCK * usize::from(first == 0);
            end -= BLOCK * usize::from(last == 0);
        }
        (start..end).fold(start, |below, i| {
            let is_below = side(&items[i]) == 0;
            items.swap(i, below);
            below + usize::from(is_below)
        })
    }

    /// Moves the cut to the median of `items`, and the items below it to the front.
    fn bisect(&mut self, items: &mut [Item], origin: [f64; 2]) -> usize {
        // Adding zero clears the sign of a zero, which `side` does not see.
        let key = |item: &Item| (self.height(item.point(origin)) + 0.0, item.seat);
        let middle = items.len() / 2;
        items.select_nth_unstable_by(middle, |a, b| {
            let (a, b) = (key(a), key(b));
            a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))
        });
        (self.level, self.seat) = key(&items[middle]);
        middle
    }
}

/// A few of a node's members, which choose its axes and its cut.
pub(super) struct Sample {
    items: [Item; SAMPLE],
    origin: [f64; 2],
    scatter: Scatter,
    pub slab: Slab,
}

impl Sample {
    /// Draws evenly from `len` items.
    #[inline]
    pub fn of(len: usize, item: impl Fn(usize) -> Item, origin: [f64; 2]) -> Self {
        let items: [Item; SAMPLE] = std::array::from_fn(|i| item((2 * i + 1) * len / (2 * SAMPLE)));
        let scatter = Scatter::of(&items.map(|item| item.point(origin)));
        Self { items, origin, scatter, slab: Slab::following(&scatter) }
    }

    /// Shapes whose rims all rest on one curve grow as their centres recede from it, along lines that a
    /// slab follows at any length. Only its width across them makes it thick, so this is the direction across
    /// them, if there are such lines and the curve still bends.
    fn across_growth(&self, kind: Kind) -> Option<[f64; 2]> {
        let [gx, gy] = self.slab.gradient();
        let (growth, [x, y]) = match kind {
            Kind::Disk => ((gx * gx + gy * gy).sqrt(), [gx, gy]),
            Kind::Square => (gx.abs() + gy.abs(), [gx.signum(), gy.signum()]),
        };
        if (growth - 1.0).abs() > 0.25 {
            return None;
        }
        let coordinates = self.items.iter().map(|item| self.slab.coordinates(item.point(self.origin)));
        let Ranges { lo, hi } =
            coordinates.fold(Ranges::EMPTY, |all, point| all.union(&Ranges::point(point)));
        let bends = hi[2] - lo[2] > 1e-12 * hi[2].abs();
        // A limit on slenderness keeps counting sublinear for probes that cross the lines.
        let is_wide = self.scatter.spread([-y, x]) * SLENDEREST * SLENDEREST > self.scatter.spread([x, y]);
        (bends && is_wide).then_some([-y, x])
    }

    fn normal(&self, kind: Kind) -> [f64; 3] {
        let Scatter { xx, yy, rr, .. } = self.scatter;
        if let Some([x, y]) = self.across_growth(kind) {
            [x, y, 0.0]
        } else if self.slab.is_level() && rr > xx.max(yy) {
            [0.0, 0.0, 1.0]
        } else if xx >= yy {
            [1.0, 0.0, 0.0]
        } else {
            [0.0, 1.0, 0.0]
        }
    }

    /// Cuts the sampled items near their middle. Returns how many lie below the cut, now at the front.
    #[inline(never)]
    pub fn halve(&mut self, items: &mut [Item], kind: Kind) -> (Cut, usize) {
        let mut cut = Cut { normal: self.normal(kind).map(|part| part as f32), ..Cut::default() };
        let heights = self.items.map(|item| cut.height(item.point(self.origin)));
        let rank = |height: f64| heights.iter().filter(|&&other| other < height).count();
        match heights.into_iter().find(|&height| rank(height) == SAMPLE / 2) {
            Some(median) => cut.level = median,
            None => _ = cut.bisect(&mut self.items, self.origin),
        }
        let mut below = cut.partition(items, self.origin);
        if 4 * below.min(items.len() - below) < items.len() {
            below = cut.bisect(items, self.origin);
        }
        (cut, below)
    }
}
