//! Random runs of frames in the styles of scene.

use diskconn::{Column, Frame, Kind, Options, PeriodicBox, Shape3, Space};

use crate::oracle::Scene;
use crate::scenes::{Dice, Style};
use crate::spaces::{Batch, Edit, centre, moved};

/// The arrays behind a frame.
#[derive(Clone, Default)]
pub struct Rows {
    pub ids: Vec<u64>,
    pub centres: Vec<[f64; 3]>,
    pub space: Space,
    pub radii: Vec<f64>,
    pub kind: Kind,
    pub periodic_box: Option<PeriodicBox>,
    pub keep_others: bool,
}

impl Rows {
    /// They all take the kind of the last.
    pub fn of(space: Space, shapes: impl Iterator<Item = (u64, Shape3)>) -> Self {
        let mut rows = Self { space, ..Self::default() };
        for (id, shape) in shapes {
            rows.ids.push(id);
            rows.centres.push(centre(&shape));
            rows.radii.push(shape.r);
            rows.kind = shape.kind;
        }
        rows
    }

    pub fn frame(&self) -> Frame<'_> {
        let [x, y, z] = Column::split(&self.centres);
        let mut frame = Frame::new(x, y);
        frame.z = Some(z).filter(|_| self.space == Space::Volume);
        (frame.ids, frame.r) = (Some(Column::new(&self.ids)), Some(Column::new(&self.radii)));
        (frame.kind, frame.periodic_box, frame.keep_others) =
            (self.kind, self.periodic_box, self.keep_others);
        frame
    }
}

pub struct Film {
    pub scene: Scene,
    pub options: Options,
    pub dice: Dice,
    style: Style,
    kind: Kind,
    /// The ids, in the order of the rows.
    order: Vec<u64>,
    /// The next id, and the step to the one after.
    next_id: [u64; 2],
}

impl Film {
    pub fn new(style: Style, seed: u64) -> Self {
        let mut dice = Dice::new(seed);
        let (options, kind) = (style.options(&mut dice), dice.pick(&[Kind::Disk, Kind::Disk, Kind::Square]));
        let kind = if style.space == Space::Globe { Kind::Disk } else { kind };
        let next_id = dice.pick(&[[0, 1], [0, 1], [1, 1], [5, 0x9e37_79b9_7f4a_7c15]]);
        Self { scene: Scene::new(), options, dice, style, kind, order: vec![], next_id }
    }

    fn draw(&mut self) -> Shape3 {
        Shape3 { kind: self.kind, ..(self.style.draw)(&mut self.dice) }
    }

    fn arrive(&mut self) -> Edit {
        let (id, shape) = (self.next_id[0], self.draw());
        self.next_id[0] = id.wrapping_add(self.next_id[1]);
        self.order.push(id);
        self.scene.insert(id, shape);
        Edit::Insert(id, shape)
    }

    fn leave(&mut self) -> Option<Edit> {
        let id = self.order.pop()?;
        self.scene.remove(&id).map(|_| Edit::Remove(id))
    }

    /// A short batch.
    pub fn edits(&mut self) -> Batch {
        let mut batch = Vec::from_iter((0..self.dice.below(3)).filter_map(|_| self.leave()));
        batch.extend((0..self.dice.below(3)).map(|_| self.arrive()));
        Batch::from_iter(batch)
    }

    pub fn next_frame(&mut self) -> Rows {
        let (size, mut periodic_box) = (self.style.size / 2, None);
        let turn = self.dice.below(16);
        let keep_others = turn == 5 && self.order.len() >= size / 2;
        match turn {
            _ if self.order.len() < size / 2 => (0..size).for_each(|_| _ = self.arrive()),
            0 => self.order.sort_by_cached_key(|_| self.dice.bits()),
            1 => (0..self.dice.pick(&[1, 9, size / 8, 9 * size])).for_each(|_| _ = self.leave()),
            2 => (0..self.dice.pick(&[1, 9, size / 8])).for_each(|_| _ = self.arrive()),
            3 | 4 if self.style.period > 0.0 => periodic_box = Some(self.new_box()),
            _ => {}
        }
        // One shape in so many jumps, and one in so many of the rest takes a small step.
        let (jumps, steps) =
            (self.dice.pick(&[usize::MAX, usize::MAX, 100, 30, 1]), self.dice.pick(&[1, 1, 1, 200]));
        let named = if keep_others { self.dice.pick(&[3, size / 2, 9 * size]) } else { usize::MAX };
        let ids = Vec::from_iter(self.order.iter().copied().take(named));
        for id in &ids {
            let mut shape = self.scene[id];
            if self.dice.below(jumps) == 0 {
                shape = self.draw();
            } else if self.dice.below(steps) == 0 {
                shape = moved(self.style.space, shape, |_| shape.r * self.dice.whole(1) / 16.0);
            }
            self.scene.insert(*id, shape);
        }
        Rows {
            periodic_box,
            keep_others,
            ..Rows::of(self.style.space, ids.iter().map(|id| (*id, self.scene[id])))
        }
    }

    fn new_box(&mut self) -> PeriodicBox {
        let periods = [(); 3].map(|()| self.style.period * self.dice.pick(&[1.0, 1.0, 1.25]));
        let tilt = || self.style.period * self.dice.pick(&[0.0, 0.25, -0.3, 2.1]);
        let periodic_box = self.style.periodic_box(periods, tilt);
        self.options.periodic_box = Some(periodic_box);
        periodic_box
    }
}
