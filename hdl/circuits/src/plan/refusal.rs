//! Why a spec does not fit, and the nearest one that does.

use std::fmt;

use ferrotone_contract::correlator::Sizes;
use ferrotone_contract::{Board, CoreSpec, Interpolator, SpecError};

use super::budget::{BLOCK_RAMS, LUTS, MULTIPLIERS};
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
    Effects { needs: usize, has: usize },
    Fabric { what: &'static str, needs: usize, has: usize },
}

impl Refusal {
    pub(super) fn new(spec: &CoreSpec, limit: Limit) -> Self {
        let mut nearest = limit.eased(spec);
        while let Some(candidate) = &nearest
            && let Err(limit) = Plan::attempt(candidate).and_then(|plan| plan.check_logic())
        {
            nearest = limit.eased(candidate);
        }
        let remedy = match &nearest {
            Some(nearest) => format!("the nearest spec that fits has {}", changes(spec, nearest)),
            None => "start again from the board's standard core".to_owned(),
        };
        // A board's clock is no choice of the user's.
        let faster = match limit {
            Limit::Cycles(cycles) if spec.board == Some(&Board::GENERIC) => faster(spec, cycles),
            _ => None,
        };
        let faster = faster.filter(|faster| Some(faster) != nearest.as_ref()).map(|faster| {
            format!("{} keeps all the voices; at this clock, ", changes(spec, &faster))
        });
        let (title, faster) = (spec.hardware().title, faster.unwrap_or_default());
        let message = format!("on the {title}, {limit}; {faster}{remedy}");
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
            Self::Cycles(cycles) => {
                match (cycles.needed() - cycles.frame).div_ceil(cycles.slot.max(1)) {
                    excess if excess < spec.voices => eased.voices -= excess,
                    _ => eased.clock_hz = spec.nearest_clock(least_clock(spec, cycles))?,
                }
            }
            Self::Effects { .. } => eased.effects = false,
            Self::Fabric { what: LUTS, .. } => return with_less_logic(spec, &standard),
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
            Self::Fabric { .. } if spec.voices > 1 => {
                eased.voices = spec.voices.next_power_of_two() / 2;
            }
            Self::Fabric { .. } => return with_less_logic(spec, &standard),
        }
        (eased != *spec).then_some(eased)
    }
}

fn least_clock(spec: &CoreSpec, cycles: Cycles) -> u32 {
    (cycles.needed() as u32).saturating_mul(spec.sample_rate)
}

/// `spec` at a clock that gives its frame enough cycles, if it then fits.
fn faster(spec: &CoreSpec, cycles: Cycles) -> Option<CoreSpec> {
    let mut faster = spec.clone();
    faster.clock_hz = spec.nearest_clock(least_clock(spec, cycles))?;
    match Plan::attempt(&faster) {
        Ok(_) => Some(faster),
        // A faster clock makes a deeper pipeline.
        Err(Limit::Cycles(cycles)) => self::faster(&faster, cycles),
        Err(_) => None,
    }
}

type Saving = fn(&mut CoreSpec);

/// `spec` without one of its units or options. What the standard core has too goes first, as the
/// rest is what was asked for.
fn with_less_logic(spec: &CoreSpec, standard: &CoreSpec) -> Option<CoreSpec> {
    let same = |key: fn(&CoreSpec) -> usize| key(spec) == key(standard);
    let savings: [(bool, Saving); 11] = [
        (spec.live == standard.live, |spec| spec.live = false),
        (same(|spec| spec.program_tracks), |spec| spec.program_tracks = 0),
        (spec.effects == standard.effects, |spec| spec.effects = false),
        (spec.splicer == standard.splicer, |spec| spec.splicer = false),
        (spec.recorder == standard.recorder, |spec| spec.recorder = false),
        (same(|spec| spec.lanes), |spec| spec.lanes *= usize::from(spec.splicer)),
        (false, |spec| spec.lanes = spec.lanes.saturating_sub(1).max(spec.splicer.into())),
        (false, |spec| spec.buses = spec.buses.div_ceil(2)),
        (false, |spec| spec.depth = 16),
        (false, |spec| spec.filter = false),
        (false, |spec| spec.set_interpolator(Interpolator::Linear)),
    ];
    let unasked = savings.iter().filter(|(unasked, _)| *unasked);
    let asked = savings[..4].iter().chain(&savings[5..]);
    unasked.chain(asked).find_map(|(_, save)| {
        let mut smaller = spec.clone();
        save(&mut smaller);
        (smaller != *spec).then_some(smaller)
    })
}

impl fmt::Display for Limit {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::NoBoard => write!(formatter, "the software core has no place"),
            Self::Cycles(cycles) => write!(
                formatter,
                "the core needs {} cycles a frame and has {}, since a voice reads its \
                 samples in no fewer than {}",
                cycles.needed(),
                cycles.frame,
                cycles.slot
            ),
            Self::Effects { needs, has } => {
                write!(formatter, "the effects need {needs} cycles a frame and the core has {has}")
            }
            Self::Fabric { what, needs, has } => {
                let about = if *what == LUTS { "about " } else { "" };
                write!(formatter, "the core needs {about}{needs} {what} and the FPGA has {has}")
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
