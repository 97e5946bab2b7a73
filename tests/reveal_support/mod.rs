//! What a reveal must say, by a search of all pairs.

use std::collections::{BTreeMap, BTreeSet};

use diskconn::{Options, Reveal};

use crate::oracle::{Scene, touch};

#[derive(Clone, Default)]
pub struct Model {
    held: BTreeMap<u64, Option<u64>>,
    bare_at_poll: BTreeSet<u64>,
    reported: BTreeSet<u64>,
}

impl Model {
    /// Checks every target's guard. Call it after each batch, or else with `keeps` false.
    pub fn follow(
        &mut self,
        reveal: &Reveal,
        [guards, targets]: [&Scene; 2],
        options: &Options,
        keeps: bool,
    ) {
        reveal.validate().unwrap();
        let before = std::mem::take(&mut self.held);
        for (&id, target) in targets {
            let touches = |guard: &u64| guards.get(guard).is_some_and(|guard| touch(target, guard, options));
            let held = reveal.guard_of(id).unwrap();
            assert!(
                held.as_ref()
                    .map_or_else(|| !guards.values().any(|guard| touch(target, guard, options)), touches),
                "target {id}"
            );
            if let Some(old) = before.get(&id).copied().flatten().filter(|old| keeps && touches(old)) {
                assert_eq!(held, Some(old), "target {id} left a guard that touches it");
            }
            self.held.insert(id, held);
        }
        assert_eq!(
            [reveal.guard_count(), reveal.target_count(), reveal.bare_count()],
            [guards.len(), targets.len(), self.bare().len()].map(Ok)
        );
    }

    fn bare(&self) -> BTreeSet<u64> {
        self.held.iter().filter(|(_, guard)| guard.is_none()).map(|(&id, _)| id).collect()
    }

    /// What a poll must return now.
    pub fn poll(&mut self) -> Vec<u64> {
        let bare = self.bare();
        let news: Vec<u64> = bare.difference(&self.bare_at_poll).copied().collect();
        self.reported.retain(|id| self.held.contains_key(id));
        self.reported.extend(&news);
        self.bare_at_poll = bare;
        news
    }

    pub fn poll_covered(&mut self) -> Vec<u64> {
        let is_covered = |id: &u64| self.held.get(id).is_some_and(Option::is_some);
        let news: Vec<u64> = self.reported.iter().copied().filter(is_covered).collect();
        for id in &news {
            self.reported.remove(id);
            self.bare_at_poll.remove(id);
        }
        news
    }
}
