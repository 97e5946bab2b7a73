//! Numbering components from 0, in order of first appearance.

use std::hint::select_unpredictable;

use super::engine::Engine;
use crate::error::Result;
use crate::memory::{Alloc, Buf, Map, NONE};
use crate::proxy::Numbering;

/// By a component's number, its label once it has appeared.
struct Order {
    labels: Buf<u32>,
}

impl Order {
    fn new(components: usize) -> Alloc<Self> {
        Ok(Self { labels: Buf::filled(components, NONE)? })
    }

    /// Turns numbers into labels, and returns how many there are.
    fn relabel(mut self, numbers: &mut [u32]) -> usize {
        let (labels, mut count) = (&mut *self.labels, 0);
        // A branch is the quicker only while new labels are rare.
        let are_rare = labels.len() * 8 < numbers.len();
        for number in numbers {
            let label = &mut labels[*number as usize];
            if !are_rare || *label == NONE {
                let is_new = *label == NONE;
                *label = select_unpredictable(is_new, count, *label);
                count += u32::from(is_new);
            }
            *number = *label;
        }
        count as usize
    }
}

/// All the memory that it takes to label every slot, for an engine with a proxy and no empty slot.
pub(super) struct Labeller {
    numbering: Option<Numbering>,
    order: Order,
}

impl Labeller {
    pub fn new<const D: usize>(engine: &Engine<D>) -> Alloc<Self> {
        let numbering = engine.view().missing_numbering()?;
        let order = Order::new(engine.view().numbering(&numbering).count())?;
        Ok(Self { numbering, order })
    }

    /// Returns the number of components.
    pub fn write<const D: usize>(self, engine: &Engine<D>, labels: &mut [u32]) -> usize {
        engine.view().write_numbers(&self.numbering, labels, engine.threads_for(labels.len()));
        self.order.relabel(labels)
    }
}

pub(crate) fn labels_of<const D: usize>(
    engine: &Engine<D>,
    ids: impl ExactSizeIterator<Item = u64>,
) -> Result<Buf<u32>> {
    let (store, mut found) = (&engine.grid.store, Buf::with_capacity(ids.len())?);
    for (position, id) in ids.enumerate() {
        found.push(store.slot_near(id, position).map_err(|error| error.at(position))?)?;
    }
    if engine.sets().is_some() || found.len() < store.len() / 8 {
        let mut labels = Map::new();
        for slot in found.iter_mut() {
            let next = labels.len() as u32;
            *slot = *labels.or_insert(engine.root(*slot), next)?;
        }
    } else if found.len() == store.slot_count()
        && found.iter().zip(0..).all(|(&slot, position)| slot == position)
    {
        Labeller::new(engine)?.write(engine, &mut found);
    } else {
        let (numbers, count) = engine.view().by_slot(store.slot_count(), engine.threads_for(store.len()))?;
        found.iter_mut().for_each(|slot| *slot = numbers[*slot as usize]);
        Order::new(count)?.relabel(&mut found);
    }
    Ok(found)
}
