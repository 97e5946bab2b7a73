//! Numbering components from 0, in order of first appearance.

use super::engine::Engine;
use crate::error::Result;
use crate::firsts::Order;
use crate::memory::{Alloc, Buf, Map};
use crate::proxy::Numbers;

/// All the memory that it takes to label every slot, for an engine with no sets and no empty slot. A neighbour list
/// takes none.
pub(super) struct Labeller(Option<(Numbers, Order)>);

impl Labeller {
    pub fn new<const D: usize>(engine: &Engine<D>) -> Alloc<Self> {
        if engine.list().is_some() {
            return Ok(Self(None));
        }
        let (numbers, len) = (engine.view().numbers()?, engine.grid.store.len());
        let order = Order::new(len, numbers.count(engine.view()), engine.threads_for(len))?;
        Ok(Self(Some((numbers, order))))
    }

    /// Returns the number of components.
    pub fn write<const D: usize>(self, engine: &Engine<D>, labels: &mut [u32]) -> usize {
        let threads = engine.threads_for(labels.len());
        let Some((numbers, order)) = self.0 else {
            engine.list().inspect(|list| list.write_labels(labels, threads));
            return engine.count();
        };
        numbers.write(engine.view(), labels, threads);
        order.relabel(labels)
    }
}

/// The labels of every slot, given the least slot of each one's component.
pub(super) fn label_by_representatives(representatives: &[u32], labels: &mut [u32]) {
    let mut count = 0;
    for (slot, &representative) in representatives.iter().enumerate() {
        labels[slot] = count;
        labels[slot] = labels[representative as usize];
        count += u32::from(representative as usize == slot);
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
        let (numbers, count) = engine.by_slot(store.slot_count())?;
        found.iter_mut().for_each(|slot| *slot = numbers[*slot as usize]);
        Order::new(found.len(), count, engine.threads_for(found.len()))?.relabel(&mut found);
    }
    Ok(found)
}
