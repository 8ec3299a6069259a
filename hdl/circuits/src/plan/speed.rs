//! The correlator's and the splicer's part of a plan.

use ferrotone_contract::correlator::{self, Sizes};
use ferrotone_contract::splicer::{PHASES, TAPS};

use super::{Plan, Share};
use crate::hls::Schedule;
use crate::trimmed::Ring;

/// What live runs add to the splicer.
const LIVE_LUTS: usize = 470;

impl Plan {
    pub(super) fn correlator_share(&self, luts: usize) -> Option<Share> {
        let datapaths = self.correlator.as_ref()?;
        let words = Sizes::of(&self.spec).buffer_words;
        let rams = |words| <Ring>::block_rams(words, &self.spec.fabric());
        let schedules = [&datapaths.filter, &datapaths.lanes, &datapaths.weighing];
        let multipliers = schedules.into_iter().map(Schedule::multipliers).sum();
        Some(Share {
            unit: "correlator",
            multipliers,
            block_rams: 2 * rams(words) + rams(2 * words),
            luts,
        })
    }

    pub(super) fn splicer_share(&self, luts: usize) -> Option<Share> {
        let datapaths = self.splicer.as_ref()?;
        let schedules = [&datapaths.plan, &datapaths.tap, &datapaths.blend];
        Some(Share {
            unit: "splicer",
            multipliers: schedules.into_iter().map(Schedule::multipliers).sum(),
            block_rams: (PHASES * TAPS).div_ceil(self.spec.block_ram_words),
            luts: luts + if self.spec.live { LIVE_LUTS } else { 0 },
        })
    }

    pub(super) fn correlator_report(&self) -> Option<String> {
        let spec = &self.spec;
        let datapaths = self.correlator.as_ref()?;
        let sizes = Sizes::of(spec);
        let search = sizes.full_search;
        let lag = (search.min_lag + 2 * search.max_lag) / 3;
        let (differences, cycles) =
            (search.differences(lag), search.estimated_cycles(spec, 1, lag));
        Some(format!(
            "## Correlator\n\n| Derived | Value |\n|---|---|\n\
             | Coarse lags | {} to {} |\n\
             | Fine lags | {} |\n\
             | Filter taps, over {} | {:?} |\n\
             | Decimations | 1 to {} |\n\
             | Words in each buffer | {} |\n\
             | Bits in a lane's sum | {} |\n\
             | Squared differences in a search that finds lag {lag} | {differences} |\n\
             | Its cycles while no voice plays, about | {cycles} |\n\
             | Lane use | {:.0} % |\n\n\
             While voices play, a search reads memory only when they leave it free.\n\n\
             ### Filter\n\n{}\n### Lanes\n\n{}\n### Weighing of distances\n\n{}",
            search.min_lag,
            search.max_lag,
            search.fine_lags(),
            1 << correlator::TAP_BITS,
            correlator::taps(spec.decimation),
            sizes.max_decimation,
            sizes.buffer_words,
            sizes.lane_bits(),
            100.0 * differences as f64 / (cycles * spec.lanes as u64) as f64,
            datapaths.filter.table(),
            datapaths.lanes.table(),
            datapaths.weighing.table(),
        ))
    }

    pub(super) fn splicer_report(&self) -> Option<String> {
        let datapaths = self.splicer.as_ref()?;
        Some(format!(
            "## Splicer\n\n### Plan\n\n{}\n### Filter tap\n\n{}\n### Blend\n\n{}",
            datapaths.plan.table(),
            datapaths.tap.table(),
            datapaths.blend.table(),
        ))
    }
}
