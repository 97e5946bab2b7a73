//! Decides when slow queries have paid for clearances in the tree, and around which probe.

use std::sync::{Mutex, PoisonError};

use crate::geometry::Probe;

/// A subtree gets a clearance if it has under so many members for each step that the query takes in it. This
/// finds the leaves that were scanned.
const SCANNED: usize = 4;
/// This is tried if there were none, and finds the nodes that were only walked.
const WALKED: usize = 64;

/// The queries since the last remedy. Neither a sum nor a maximum depends on the threads' order.
#[derive(Default)]
struct Record<const D: usize> {
    excess: usize,
    /// The steps and the probe of the slowest.
    worst: Option<(usize, Probe<D>)>,
    found_no_scan: bool,
}

impl<const D: usize> Record<D> {
    fn members_per_step(&self) -> usize {
        if self.found_no_scan { WALKED } else { SCANNED }
    }

    /// The worst query, if its remedy is paid for. That takes it again, and measures some of `len` members.
    fn paid_for(&self, len: usize) -> Option<(usize, Probe<D>)> {
        let (steps, _) = self.worst?;
        let measured = self.members_per_step().saturating_mul(steps).min(len);
        self.worst.filter(|_| self.excess > steps + measured)
    }
}

#[derive(Default)]
pub(super) struct SlowQueries<const D: usize>(Mutex<Record<D>>);

impl<const D: usize> SlowQueries<D> {
    /// Records a query among `len` members. Returns whether a remedy is paid for.
    pub fn record(&self, probe: &Probe<D>, steps: usize, excess: usize, len: usize) -> bool {
        let mut record = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let order = |(steps, Probe { shape, shift })| (steps, shape.centre, shape.r, shape.kind as u8, shift);
        if record.worst.is_none_or(|worst| order(worst) <= order((steps, *probe))) {
            record.worst = Some((steps, *probe));
        }
        record.excess = record.excess.saturating_add(excess);
        record.paid_for(len).is_some()
    }

    /// If a remedy is paid for, gives `add_clearances` the worst probe, the steps to follow it for, and the members per step, and starts
    /// a new record. That returns how many members it measured.
    pub fn remedy(&mut self, len: usize, add_clearances: impl FnOnce((&Probe<D>, usize), usize) -> usize) {
        let record = self.0.get_mut().unwrap_or_else(PoisonError::into_inner);
        if let Some((steps, probe)) = record.paid_for(len) {
            let was_futile = 2 * add_clearances((&probe, 2 * steps), record.members_per_step()) < steps;
            *record = Record { found_no_scan: was_futile && !record.found_no_scan, ..Record::default() };
        }
    }
}
