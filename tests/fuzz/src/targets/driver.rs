//! The driver, against a core that lies. An input is an identity page, then the liar's script.

use std::path::Path;

use anyhow::{Context, Result};
use fastrand::Rng;
use ferrotone_contract::correlator::{FRACTION_BITS, LAG, PERIOD, Search, Sizes};
use ferrotone_contract::{BOARDS, CoreSpec, Identity, identity};
use ferrotone_device::{Device, Driver, Planes};

use super::liar::{Liar, Line, Mishap};
use super::{Made, Target};
use crate::mutate::{extreme, few, in_place, pick};

/// About as many as a session has without a mishap.
const REPLIES: usize = 40;
const SEARCH: Search = Search { decimation: 1, min_lag: 4, max_lag: 8, refine: true };
const TRUE_LAG: u16 = 5;

struct Sessions;

pub fn driver(_: &Path) -> Made {
    Ok(Box::new(Sessions))
}

impl Target for Sessions {
    fn input(&self, random: &mut Rng) -> Vec<u8> {
        let identity = Identity { spec: CoreSpec::for_board(pick(&BOARDS, random)), build: 1 };
        let mut page = identity.to_words().map(u16::to_le_bytes).concat();
        if random.u8(..3) == 0 {
            (0..few(random)).for_each(|_| in_place(&mut page, random));
        }
        let honest = Mishap::ALL.iter().filter(|mishap| !mishap.is_lie()).count();
        let kinds = pick(&[honest, Mishap::ALL.len()], random) as u8;
        let mut script = [[0; 4]; REPLIES];
        for _ in 0..few(random) * few(random) {
            let [low, high, ..] = extreme(random).to_le_bytes();
            script[random.usize(..REPLIES)] = [random.u8(..kinds), random.u8(..), low, high];
        }
        [page, script.concat()].concat()
    }

    fn run(&self, input: &[u8]) -> Result<()> {
        let (page, script) = input.split_at_checked(2 * identity::WORDS).context("too short")?;
        let page = std::array::from_fn(|at| u16::from_le_bytes([page[2 * at], page[2 * at + 1]]));
        let line = |&[kind, place, low, high]: &[u8; 4]| -> Line {
            let mishap = Mishap::ALL[usize::from(kind) % Mishap::ALL.len()];
            (mishap, place.into(), u16::from_le_bytes([low, high]))
        };
        let script = Vec::from_iter(script.as_chunks().0.iter().map(line));
        let truthful = Identity::from_words(&page).spec.validate().is_ok()
            && !script.iter().any(|line| line.0.is_lie());

        let mut registers = page.to_vec();
        for (register, value) in [(LAG, TRUE_LAG), (PERIOD, TRUE_LAG << FRACTION_BITS)] {
            registers.resize(register.address.into(), 0);
            registers.push(value);
        }
        let intact = session(Liar::new(registers, script));
        assert!(!truthful || matches!(intact, Ok(true)), "a bad line beat the driver: {intact:?}");
        intact.map(drop)
    }
}

/// Uses every kind of command, and says whether all data came through.
fn session(liar: Liar) -> Result<bool> {
    let mut device = Driver::connect(liar)?;
    let spec = device.spec().clone();
    assert!(spec.frame_cycles() > 0 && spec.address_bits() > 0 && Sizes::of(&spec).lag_bits() > 0);
    let (written, mut read, mut audio) = (Vec::from_iter(0..1000), vec![0; 1000], Vec::new());
    device.write_memory(spec.memory_words - 1000, &written)?;
    device.silence()?;
    device.step(300, 1)?;
    device.wait_for_frame(7)?;
    device.read_memory(spec.memory_words - 1000, &mut read)?;
    device.take_audio(&mut audio)?;
    assert_eq!(audio.len(), 600);
    if spec.lanes > 0 {
        let found = device.search(Planes { samples: &[0; 40], channels: 1 }, &[(1, SEARCH)], 0)?[0];
        assert!(
            (1.0..=SEARCH.longest_period() as f64 + 1.0).contains(&found.frames()),
            "{found:?}"
        );
    }
    device.step(5000, 1)?;
    device.send()?;
    device.cancel()?;
    device.read_voice(spec.voices - 1)?;
    Ok(read == written && audio == [0; 600] && device.get(identity::VOICES)? == spec.voices as u32)
}
