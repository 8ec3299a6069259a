//! Checks a search's settings against what the buffers and the filter hold.

use ferrotone_contract::correlator::{SHORTEST_LAG, Sizes};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::ports::Word;
use crate::shorthand::{block, constant};

// A lag is too short unless it has a higher bit or both of these.
const _: () = assert!(SHORTEST_LAG == 3);

/// The circuit of [`Sizes::holds`].
#[derive(LogicBlock)]
pub struct Limits {
    pub clock: Signal<In, Clock>,
    pub asked_decimation: Signal<In, Bits<6>>,
    pub asked_min_lag: Signal<In, Word>,
    pub asked_max_lag: Signal<In, Word>,
    /// The correlator can run the search that was asked a cycle ago.
    pub held: Signal<Out, Bit>,
    /// The same settings, without the bits that are zero if they are held.
    pub decimation: Signal<Out, Bits<6>>,
    pub min_lag: Signal<Out, Word>,
    pub max_lag: Signal<Out, Word>,
    fits: DFF<Bit>,
    decimations: Vec<Constant<Bits<6>>>,
    decimation_mask: Constant<Bits<6>>,
    lag_mask: Constant<Word>,
    longest: Constant<Word>,
    /// There is one sum for every two words of a buffer.
    too_many_lags: Constant<Word>,
}

impl Limits {
    pub fn new(sizes: &Sizes) -> Self {
        block! {
            decimations: (0..=sizes.max_decimation.ilog2()).map(|bit| constant(1 << bit)).collect(),
            decimation_mask: constant(2 * sizes.max_decimation - 1),
            lag_mask: constant(sizes.buffer_words - 1),
            longest: constant(sizes.max_lag()),
            too_many_lags: constant(sizes.buffer_words / 2 * 3);
            clock asked_decimation asked_min_lag asked_max_lag held decimation min_lag max_lag fits
        }
    }
}

impl Logic for Limits {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, fits);
        self.held.next = self.fits.q.val();
        self.decimation.next = self.asked_decimation.val() & self.decimation_mask.val();
        self.min_lag.next = self.asked_min_lag.val() & self.lag_mask.val();
        self.max_lag.next = self.asked_max_lag.val() & self.lag_mask.val();

        self.fits.d.next = false;
        for i in 0..self.decimations.len() {
            if self.asked_decimation.val() == self.decimations[i].val() {
                self.fits.d.next = true;
            }
        }
        if (self.asked_min_lag.val() != self.min_lag.val())
            | (self.asked_max_lag.val() > self.longest.val())
            | !(self.min_lag.val().get_bits::<14>(2).any()
                | self.min_lag.val().get_bits::<2>(0).all())
            | ((self.max_lag.val() - self.min_lag.val()) & self.too_many_lags.val()).any()
        {
            self.fits.d.next = false;
        }
    }
}
