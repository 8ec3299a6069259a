//! The correlator's search for a period, built from the inner loops.

use std::slice::ChunksExact;
use std::sync::LazyLock;

use ferrotone_contract::correlator::{
    self, CONTRAST_BITS, FRACTION_BITS, HEADROOM_BITS, MAX_DECIMATION, Match, Search,
};

use super::{Kernels, PADDING, Window};

/// Below this many searches, starting a thread costs more than it saves.
const QUERIES_PER_THREAD: usize = 256;

/// A lag, and the sum of its squared differences.
#[derive(Clone, Copy)]
struct Distance {
    sum: u64,
    lag: u64,
}

impl Distance {
    /// Multiplying across compares the means exactly.
    fn is_below(self, other: Self) -> bool {
        self.sum * other.lag < other.sum * self.lag
    }
}

impl Kernels {
    /// What the correlator finds at `frame` of `planar`, which holds one channel after another.
    ///
    /// # Panics
    ///
    /// If the audio lacks some of [`Search::frames_at`].
    pub fn search(self, planar: &[i16], channels: usize, frame: usize, search: &Search) -> Match {
        let planes = planar.chunks_exact(planar.len() / channels);
        let coarse = self.coarse(planes.clone(), frame, search);
        if !search.refine {
            return coarse;
        }
        Match { period: self.fine(planes, frame, search, coarse.lag) as u32, ..coarse }
    }

    /// A [`search`](Self::search) for each frame and its settings, on several threads if there
    /// are many.
    pub fn search_all(
        self,
        planar: &[i16],
        channels: usize,
        queries: &[(usize, Search)],
    ) -> Vec<Match> {
        let run = |queries: &[(usize, Search)]| -> Vec<Match> {
            queries.iter().map(|(at, search)| self.search(planar, channels, *at, search)).collect()
        };
        if queries.len() < 2 * QUERIES_PER_THREAD {
            return run(queries);
        }
        let threads = std::thread::available_parallelism().map_or(1, usize::from);
        let shares = queries.chunks(queries.len().div_ceil(threads).max(QUERIES_PER_THREAD));
        std::thread::scope(|scope| {
            let workers: Vec<_> = shares.map(|share| scope.spawn(move || run(share))).collect();
            workers.into_iter().flat_map(|worker| worker.join().expect("searches end")).collect()
        })
    }

    fn coarse(self, planes: ChunksExact<i16>, frame: usize, search: &Search) -> Match {
        let kept = 2 * search.max_lag;
        let mut decimated = vec![0; kept + PADDING];
        let mut sums = vec![0; search.max_lag - search.min_lag + 1];
        for plane in planes {
            let span = &plane[search.frames_at(frame)];
            self.decimate(span, taps(search.decimation), &mut decimated[..kept]);
            self.add_distances(&decimated, search.min_lag, Window::Lag, &mut sums);
        }
        let mut best = Distance { sum: sums[0], lag: search.min_lag as u64 };
        let mut worst = best;
        for (sum, lag) in sums.into_iter().zip(search.min_lag as u64..) {
            let distance = Distance { sum, lag };
            if distance.is_below(best) {
                best = distance;
            } else if worst.is_below(distance) {
                worst = distance;
            }
        }
        // Ten bits of channels, 30 of squares and twice 11 of lags leave no room for the contrast,
        // which takes the wider type.
        let valid =
            u128::from(best.sum * worst.lag) << CONTRAST_BITS < u128::from(worst.sum * best.lag);
        let lag = best.lag as usize;
        Match { lag, period: ((lag * search.decimation) << FRACTION_BITS) as u32, valid }
    }

    fn fine(self, planes: ChunksExact<i16>, frame: usize, search: &Search, lag: usize) -> usize {
        let first_lag = search.first_fine_lag(lag);
        let window = lag * search.decimation;
        let mut sums = vec![0; search.fine_lags()];
        let frames = window + first_lag + sums.len() - 1;
        let mut halved = vec![0; frames + PADDING];
        for plane in planes {
            let span = &plane[frame..frame + frames];
            halved.iter_mut().zip(span).for_each(|(half, sample)| *half = sample >> HEADROOM_BITS);
            self.add_distances(&halved, first_lag, Window::Fixed(window), &mut sums);
        }
        let best = (0..sums.len()).min_by_key(|&index| sums[index]).unwrap_or(0);
        let whole = (first_lag + best) << FRACTION_BITS;
        if best == 0 || best == sums.len() - 1 {
            return whole;
        }
        // The parabola's lowest point lies `fall / (fall + rise)` after the half frame before.
        let (fall, rise) = (sums[best - 1] - sums[best], sums[best + 1] - sums[best]);
        let fraction = ((fall << FRACTION_BITS) / (fall + rise)).min((1 << FRACTION_BITS) - 1);
        whole + fraction as usize - (1 << (FRACTION_BITS - 1))
    }
}

fn taps(decimation: usize) -> &'static [i16] {
    static FILTERS: LazyLock<Vec<Vec<i16>>> = LazyLock::new(|| {
        (0..=MAX_DECIMATION.ilog2()).map(|octaves| correlator::taps(1 << octaves)).collect()
    });
    &FILTERS[decimation.ilog2() as usize]
}
