//! Why a spec does not fit, and the nearest one that does.

use std::fmt;

use ferrotone_contract::correlator::Sizes;
use ferrotone_contract::{CoreSpec, SpecError};

use super::budget::{BLOCK_RAMS, MULTIPLIERS};
use super::{Cycles, Plan};

/// A spec that no core can be generated from.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Refusal {
    message: String,
    nearest: Option<Box<CoreSpec>>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Limit {
    NoBoard,
    Cycles(Cycles),
    Fabric { what: &'static str, needs: usize, has: usize },
}

impl Refusal {
    pub(super) fn new(spec: &CoreSpec, limit: Limit) -> Self {
        let mut nearest = limit.eased(spec);
        while let Some(candidate) = &nearest
            && let Err(limit) = Plan::attempt(candidate)
        {
            nearest = limit.eased(candidate);
        }
        let remedy = match &nearest {
            Some(nearest) => format!("the nearest spec that fits has {}", changes(spec, nearest)),
            None => "start again from the board's standard core".to_owned(),
        };
        let message = format!("on the {}, {limit}; {remedy}", spec.hardware().title);
        Self { message, nearest: nearest.map(Box::new) }
    }

    /// A spec that does fit, and is as close as the generator can find.
    pub fn nearest(&self) -> Option<&CoreSpec> {
        self.nearest.as_deref()
    }
}

impl From<SpecError> for Refusal {
    fn from(error: SpecError) -> Self {
        Self { message: error.to_string(), nearest: None }
    }
}

impl Limit {
    /// `spec`, a step further from this limit.
    fn eased(self, spec: &CoreSpec) -> Option<CoreSpec> {
        let standard = CoreSpec::for_board(spec.hardware());
        let buffer_words = |spec| Sizes::of(spec).buffer_words;
        let mut eased = spec.clone();
        match self {
            Self::NoBoard => eased = standard,
            Self::Cycles(cycles) => match (cycles.needed() - cycles.frame).div_ceil(cycles.slot) {
                excess if excess < spec.voices => eased.voices -= excess,
                _ => {
                    (eased.clock_hz, eased.sample_rate) = (standard.clock_hz, standard.sample_rate)
                }
            },
            Self::Fabric { what: BLOCK_RAMS, .. } if spec.program_ring > standard.program_ring => {
                eased.program_ring /= 2;
            }
            Self::Fabric { what: BLOCK_RAMS, .. }
                if spec.program_tracks > standard.program_tracks =>
            {
                eased.program_tracks = standard.program_tracks.max(spec.program_tracks / 2);
            }
            Self::Fabric { .. } if spec.splicer && !standard.splicer => eased.splicer = false,
            Self::Fabric { what: MULTIPLIERS, .. } if spec.lanes > standard.lanes => {
                eased.lanes -= 1
            }
            Self::Fabric { what: BLOCK_RAMS, .. }
                if buffer_words(spec) > buffer_words(&standard) =>
            {
                match spec.decimation < standard.decimation {
                    true => eased.decimation *= 2,
                    // Only a smaller buffer can help, and each attempt schedules the core again.
                    false => {
                        while Sizes::of(&eased).buffer_words == buffer_words(spec) {
                            eased.min_pitch += 1;
                            eased.max_pitch = spec.max_pitch.max(eased.min_pitch);
                        }
                    }
                }
            }
            Self::Fabric { .. } if spec.filter && !standard.filter => eased.filter = false,
            // Each index bit saved lets a block RAM hold twice as many of a voice's words.
            Self::Fabric { .. } => eased.voices = (spec.voices.next_power_of_two() / 2).max(1),
        }
        (eased != *spec).then_some(eased)
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::NoBoard => write!(formatter, "the software core has no place"),
            Self::Cycles(cycles) => write!(
                formatter,
                "the core needs {} cycles a frame and has {}, since the memory port \
                 serves a voice in no fewer than {}",
                cycles.needed(),
                cycles.frame,
                cycles.slot
            ),
            Self::Fabric { what, needs, has } => {
                write!(formatter, "the core needs {needs} {what} and the FPGA has {has}")
            }
        }
    }
}

/// The lines of `to`'s file that `from`'s lacks.
fn changes(from: &CoreSpec, to: &CoreSpec) -> String {
    let (from, to) = (from.to_toml(), to.to_toml());
    let changed = to.lines().filter(|line| from.lines().all(|other| other != *line));
    changed.collect::<Vec<_>>().join(", ")
}
