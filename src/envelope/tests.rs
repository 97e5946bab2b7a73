use super::*;
use crate::random::Random;
use crate::testing::work;

/// Checks every bridge after every update, while the set grows and then empties.
fn churn<F: PseudoLines<Curve = [f64; 2]> + Copy>(
    family: F,
    most: usize,
    draw: impl Fn(&mut Random) -> [f64; 2],
) {
    let random = &mut Random::new(most as u64);
    let (mut tree, mut held) = (Tree::new(family), Vec::new());
    for key in 0..8 * most as u64 {
        if held.is_empty()
            || random.below(4) < if key < 2 * most as u64 { 3 } else { 2 - key as usize / (5 * most) }
        {
            held.push((draw(random), key));
            tree.insert(held[held.len() - 1].0, key).unwrap();
        } else {
            let (curve, key) = held.swap_remove(random.below(held.len()));
            assert_eq!(tree.leaf(tree.find(&curve, key)).key, key);
            tree.remove(tree.find(&curve, key));
        }
        if key == 3 * most as u64 {
            tree =
                Tree::of(family, Buf::collect(held.iter().map(|&(curve, key)| Leaf { curve, key })).unwrap())
                    .unwrap();
        }
        tree.validate();
    }
}

fn tangent(slope: f64) -> [f64; 2] {
    [slope, slope * slope]
}

#[test]
fn bridges_of_lines_stay_right() {
    churn(Lines, 150, |g| [g.unit(), g.unit()]);
    churn(Lines, 151, |g| tangent(g.unit()));
    churn(Lines, 152, |g| {
        let [slope, intercept] = tangent(g.unit());
        [slope, intercept + g.unit().powi(4) / 50.0]
    });
    for side in 1..8 {
        churn(Lines, 30 + side, |g| [g.below(side) as f64, g.below(side) as f64]);
    }
}

#[test]
fn bridges_of_arcs_stay_right() {
    for radius in [0.0, 0.02, 0.3, 3.0] {
        churn(Arcs::new(radius).unwrap(), 100, |g| [g.unit(), g.unit()]);
        churn(Arcs::new(radius).unwrap(), 100, |g| [g.unit(), g.unit() / 1000.0]);
    }
    for radius in [0.5, 1.0, 2.5, 5.0] {
        churn(Arcs::new(radius).unwrap(), 25, |g| [g.below(12) as f64, g.below(8) as f64]);
    }
}

#[test]
fn work_grows_with_the_logarithm() {
    for n in [1 << 8, 1 << 15] {
        let (random, log) = (&mut Random::new(3), u64::from(u32::ilog2(n)));
        // Every line is on the envelope, and the flat one that comes and goes hides a stretch of them.
        let leaves = (0..n).map(|key| Leaf { curve: tangent(random.unit()), key: key.into() });
        let mut tree = Tree::of(Lines, Buf::collect(leaves).unwrap()).unwrap();
        for _ in 0..300 {
            let ([slope, intercept], start) = (tangent(random.unit()), work());
            let link = tree.insert([slope, intercept - random.unit().powi(8)], n.into()).unwrap();
            tree.remove(link);
            let (updated, x) = (work(), -2.0 * random.unit());
            tree.lowest(|a, b| Lines.has_crossed(a, b, x));
            assert!(updated - start <= 12 * log * log, "{} steps at {n}", updated - start);
            assert!(work() - updated <= 3 * log / 2);
        }
    }
}
