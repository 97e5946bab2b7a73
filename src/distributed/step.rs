//! A frame's way through the ranks.

use super::border::find_links;
use super::error::{DistributedError, Outcome};
use super::ids::Ids;
use super::join::{Total, join};
use super::links::Links;
use super::local::Local;
use super::region::Region;
use super::regroup::{Samples, overlap};
use super::settings::compare_boxes;
use super::team::Team;
use crate::error::{Error, ErrorKind, Result};
use crate::frame::{Frame, Rows};
use crate::geometry::Space;
use crate::memory::{Alloc, Arena, Buf};
use crate::options::Options;
use crate::store::{Batch, check_batch_len};

/// Where a frame's answers go.
pub(super) struct Answers<'a> {
    pub least_ids: Option<&'a mut [u64]>,
    pub sizes: Option<&'a mut [u64]>,
}

impl Answers<'_> {
    /// `which` has, by row, the position of its total.
    fn write(self, totals: &[Total], which: &[u32]) {
        let by_row = which.iter().map(|&position| totals[position as usize]);
        match (self.least_ids, self.sizes) {
            (Some(least_ids), Some(sizes)) => {
                for ((least_id, size), total) in least_ids.iter_mut().zip(sizes).zip(by_row) {
                    (*least_id, *size) = (total.least_id, total.size);
                }
            }
            (Some(least_ids), None) => {
                least_ids.iter_mut().zip(by_row).for_each(|(id, total)| *id = total.least_id)
            }
            (None, Some(sizes)) => sizes.iter_mut().zip(by_row).for_each(|(size, total)| *size = total.size),
            (None, None) => {}
        }
    }
}

/// One rank's part of a distributed index.
pub(super) struct Rank<const D: usize> {
    options: Options,
    /// As the last frame that succeeded left it. It is all that an answer owes to the past.
    space: Space<D>,
    /// A failure drops it, so that there is nothing to undo.
    cache: Option<Cache<D>>,
}

impl<const D: usize> Rank<D> {
    pub fn new(options: &Options) -> Result<Self> {
        if options.track_components {
            return Err(Error::new(ErrorKind::Unsupported, "components are not tracked across ranks"));
        }
        Ok(Self { options: *options, space: Space::new(options)?, cache: None })
    }

    pub fn put_frame(
        &mut self,
        team: &mut Team,
        frame: &Frame,
        answers: Answers,
    ) -> std::result::Result<u64, DistributedError> {
        let outcome = self.attempt(team, frame, &answers);
        let (cache, space, Found { count, regrouped }) = team.finish(outcome)?;
        match regrouped {
            Some((totals, which)) => answers.write(&totals, &which),
            None => answers.write(&cache.totals, cache.own.labels()),
        }
        (self.cache, self.space) = (Some(cache), space);
        Ok(count)
    }

    fn attempt(
        &mut self,
        team: &mut Team,
        frame: &Frame,
        answers: &Answers,
    ) -> Outcome<(Cache<D>, Space<D>, Found)> {
        let mut cache = self.cache.take().map_or_else(|| Cache::new(&self.options), Ok)?;
        let rows = frame.rows::<D>(self.options.space, None)?;
        check_batch_len(rows.len())?;
        if frame.keep_others {
            return Err(Error::new(ErrorKind::Unsupported, "keep_others is not offered across ranks").into());
        } else if [&answers.least_ids, &answers.sizes]
            .into_iter()
            .flatten()
            .any(|out| out.len() != rows.len())
        {
            return Err(Error::new(
                ErrorKind::InvalidArgument,
                "there must be room for one answer for each row",
            )
            .into());
        }
        let space = frame.space(&self.options)?.unwrap_or(self.space);
        compare_boxes(team, &space.periodic_box())?;

        let counts = team.gather(&(rows.len() as u64))?;
        cache.ids.read(&rows, counts[..team.rank].iter().sum())?;
        cache.ids.check(team)?;
        let unnamed = Frame { ids: None, ..*frame }.rows::<D>(self.options.space, None)?;
        let found = cache.label(team, &unnamed, &space, &counts)?;
        Ok((cache, space, found))
    }
}

struct Found {
    count: u64,
    /// Some totals, and by row which is its. Otherwise those are the cache's totals and labels.
    regrouped: Option<(Buf<Total>, Buf<u32>)>,
}

/// What is kept from one frame to make the next quicker.
struct Cache<const D: usize> {
    /// The caller's rows or, after regrouping, those that came here.
    own: Local<D>,
    border: Local<D>,
    ids: Ids,
    /// By label of `own`.
    totals: Arena<Total>,
    was_regrouped: bool,
}

impl<const D: usize> Cache<D> {
    fn new(options: &Options) -> Result<Self> {
        Ok(Self {
            own: Local::new(options)?,
            border: Local::new(options)?,
            ids: Ids::new(),
            totals: Arena::default(),
            was_regrouped: false,
        })
    }

    /// `counts` has each rank's number of rows.
    fn label(&mut self, team: &mut Team, rows: &Rows<D>, space: &Space<D>, counts: &[u64]) -> Outcome<Found> {
        // Ranks that were mixed up are likely to be so again, and samples show that for less than an index.
        if !(self.was_regrouped && Samples::gather(team, rows, space, counts)?.are_mixed()) {
            let name =
                |error: Error| error.position().map_or(error, |row| error.with_id(self.ids.by_row()[row]));
            self.own.put(rows, space).map_err(name)?;
            let regions = self.regions(team)?;
            self.was_regrouped = overlap(team, &regions, self.own.grid(), counts)?;
            if !self.was_regrouped {
                tally(&self.own, self.ids.by_row().iter().copied(), &mut self.totals)?;
                return Ok(Found { count: self.join(team, &regions)?, regrouped: None });
            }
        }

        let cuts = Samples::gather(team, rows, space, counts)?.into_cuts(team.size)?;
        let (arrivals, routes) = cuts.send(team, rows, self.ids.by_row(), space)?;
        self.own.put(&&*arrivals, space)?;
        tally(&self.own, arrivals.iter().map(|parcel| parcel.tag), &mut self.totals)?;
        drop(arrivals);
        let regions = self.regions(team)?;
        let count = self.join(team, &regions)?;
        let totals = Buf::collect(self.own.labels().iter().map(|&label| self.totals[label as usize]))?;
        Ok(Found { count, regrouped: Some(routes.send_back(team, &totals)?) })
    }

    fn regions(&self, team: &mut Team) -> Outcome<Buf<Region<D>>> {
        let own = if team.size > 1 { Region::of(self.own.grid())? } else { Region::EMPTY };
        team.gather(&own)
    }

    /// Completes the totals, and returns the number of components.
    fn join(&mut self, team: &mut Team, regions: &[Region<D>]) -> Outcome<u64> {
        let mut links = Links::new(self.totals.len())?;
        find_links(team, regions, &self.own, &mut self.border, &mut links)?;
        join(team, links, &mut self.totals)
    }
}

/// Totals the rows of one rank by label.
fn tally<const D: usize>(own: &Local<D>, ids: impl Iterator<Item = u64>, totals: &mut Arena<Total>) -> Alloc {
    totals.clear();
    totals.resize(own.component_count(), Total::EMPTY)?;
    totals.trim();
    let totals = &mut **totals;
    own.labels()
        .iter()
        .zip(ids)
        .for_each(|(&label, least_id)| totals[label as usize].add(Total { least_id, size: 1 }));
    Ok(())
}
