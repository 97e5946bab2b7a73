//! Random runs of frames that suit a neighbour list: equal disks that move a little at a time.

use std::f64::consts::PI;

use diskconn::{Kind, Options, PeriodicBox, Shape3, Space};

use crate::films::Rows;
use crate::oracle::Scene;
use crate::scenes::Dice;
use crate::spaces::{axes, centre, moved, options_in};

pub struct Gas {
    pub scene: Scene,
    pub options: Options,
    pub dice: Dice,
    /// The greatest distance between two centres that touch.
    pub reach: f64,
    /// By id. Steady motion wears a list out sooner than a random walk does.
    velocities: Vec<[f64; 3]>,
    /// The longest random step along an axis.
    stride: f64,
    /// If so, the disks start a reach apart and take whole strides, so that many touch exactly.
    is_lattice: bool,
    is_wrapped: bool,
    is_reversed: bool,
}

impl Gas {
    pub fn new(space: Space, count: usize, seed: u64) -> Self {
        let (mut dice, axes) = (Dice::new(seed), axes(space));
        let (reach, is_lattice) = (dice.pick(&[1.0, 1.0, 1.0 / 1024.0, 37.5]), dice.below(4) == 0);
        let (ball, neighbours) = if axes == 2 { (PI, [1.0, 4.5, 7.0]) } else { (4.2, [1.0, 2.7, 4.0]) };
        let volume = count as f64 * if is_lattice { 1.0 } else { ball / dice.pick(&neighbours) };
        let (side, origin) = (volume.powf(1.0 / axes as f64).ceil(), dice.pick(&[0.0, -3.0, 5000.0]) * reach);

        let mut periodic_box = PeriodicBox::default();
        [periodic_box.period_x, periodic_box.period_y, periodic_box.period_z] =
            [0, 1, 2].map(|axis| if axis < axes && dice.below(3) > 0 { side * reach } else { 0.0 });
        let (mut options, r) = (options_in(space), dice.pick(&[0.0, 0.25, 0.5]) * reach);
        (options.gap, options.periodic_box) = (reach - 2.0 * r, Some(periodic_box));

        let mut place = |id: usize| {
            moved(space, Shape3::ball(0.0, 0.0, 0.0, r), |axis| {
                let cell = (id / (side as usize).pow(axis as u32)) as f64 % side;
                origin + reach * if is_lattice { cell } else { dice.between(0.0, side) }
            })
        };
        let scene = Scene::from_iter((0..count).map(|id| (id as u64, place(id))));
        let stride = reach / dice.pick(&[128.0, 1024.0]);
        let speed = if is_lattice { 0.0 } else { dice.pick(&[0.0, 1.0]) * stride };
        let velocities = (0..count).map(|_| [(); 3].map(|()| speed * dice.between(-1.0, 1.0))).collect();
        let is_wrapped = dice.below(2) == 0;
        Self { scene, options, dice, reach, velocities, stride, is_lattice, is_wrapped, is_reversed: false }
    }

    fn periods(&self) -> [f64; 3] {
        let periodic_box = self.options.periodic_box.unwrap();
        [periodic_box.period_x, periodic_box.period_y, periodic_box.period_z]
    }

    pub fn next_frame(&mut self) -> Rows {
        let (space, periods) = (self.options.space, self.periods());
        for (&id, shape) in &mut self.scene {
            let from = centre(shape);
            *shape = moved(space, *shape, |axis| {
                let strides = if self.is_lattice { self.dice.whole(1) } else { self.dice.between(-1.0, 1.0) };
                let step = self.velocities[id as usize][axis] + strides * self.stride;
                let wraps = self.is_wrapped && periods[axis] > 0.0;
                step - if wraps { ((from[axis] + step) / periods[axis]).floor() * periods[axis] } else { 0.0 }
            });
        }
        let mut shapes = Vec::from_iter(self.scene.iter().map(|(&id, &shape)| (id, shape)));
        if self.is_reversed {
            shapes.reverse();
        }
        Rows { periodic_box: self.options.periodic_box, ..Rows::of(space, shapes.into_iter()) }
    }

    /// Makes one change that a list may not survive.
    pub fn disturb(&mut self) {
        let (space, reach, periods) = (self.options.space, self.reach, self.periods());
        let id = *self.scene.keys().nth(self.dice.below(self.scene.len())).unwrap();
        let (shape, dice) = (self.scene[&id], &mut self.dice);
        match dice.below(9) {
            0 | 1 => {
                let most = dice.pick(&[0.02, 0.1, 0.3, 3.0]) * reach;
                self.scene.insert(id, moved(space, shape, |_| dice.between(-most, most)));
            }
            2 => _ = self.scene.insert(id, moved(space, shape, |axis| dice.whole(2) * periods[axis])),
            3 => _ = self.scene.remove(&id),
            4 => self.is_reversed ^= true,
            5 => self.scene.values_mut().for_each(|shape| shape.r += reach / 64.0),
            6 => self.options.periodic_box.as_mut().unwrap().period_x *= 63.0 / 64.0,
            7 => self.scene.get_mut(&id).unwrap().r += reach / 2.0,
            _ => self.scene.values_mut().for_each(|shape| shape.kind = Kind::Square),
        }
    }

    /// Makes the shapes equal disks again.
    pub fn calm(&mut self) {
        let r = self.scene.values().fold(f64::INFINITY, |least, shape| shape.r.min(least));
        self.scene.values_mut().for_each(|shape| (shape.r, shape.kind) = (r, Kind::Disk));
    }
}
