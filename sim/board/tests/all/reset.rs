//! Reset idles everything, and no register value wedges a unit.

use fastrand::Rng;
use ferrotone_contract::{Board, CoreSpec, Register, RegisterMap, control, correlator, program};
use ferrotone_contract::{recorder, splicer, voice};
use ferrotone_device::Device;

use crate::rig::{harness, load_voices, open_cores, pass_selftest, release, render, run_free};

/// Each is zero while its unit is idle.
const AT_WORK: [Register; 3] = [correlator::RUN, splicer::RUN, program::FRAMES];

fn cores() -> impl Iterator<Item = CoreSpec> {
    open_cores().into_iter().chain([CoreSpec::for_board(&Board::ICEBREAKER)])
}

/// Any bits in every register of the page, and those that start work last.
fn scramble(device: &mut dyn Device, page: &ferrotone_contract::Page, random: &mut Rng) {
    let mut registers = page.registers.to_vec();
    registers.sort_by_key(|register| AT_WORK.contains(register));
    for register in registers {
        let value = random.u32(..) >> random.u32(32 - register.bits..32);
        device.set(register, value).unwrap();
    }
}

#[test]
fn reset_idles_every_unit_and_stops_every_voice_whatever_they_were_doing() {
    let seeds = std::env::var("FERROTONE_FUZZ_CASES").map_or(6, |count| count.parse().unwrap());
    for spec in cores() {
        let harness = harness(&spec, |options| options.erratic = Some(3));
        let units = [&correlator::PAGE, &splicer::PAGE, &recorder::PAGE, &program::PAGE];
        for seed in 0..seeds {
            println!("{:?}, seed {seed}", spec.bus);
            let (random, bus) =
                (&mut Rng::with_seed(seed), spec.bus[seed as usize % spec.bus.len()]);
            let mut core = harness.connect(bus).unwrap();
            load_voices(&mut *core, spec.voices);
            release(&mut *core, spec.voices);
            run_free(&mut *core);
            for page in RegisterMap::of(&spec).pages().filter(|page| units.contains(page)) {
                scramble(&mut *core, page, random);
            }
            core.set(recorder::COMMAND, recorder::ARM.mask()).unwrap();
            core.flush().unwrap();
            harness.run(random.u64(..3000)).unwrap();
            harness.reset().unwrap();

            // By a bus if there is one, as the link's driver stops the recorder itself.
            let core = &mut *harness.connect(*spec.bus.last().unwrap()).unwrap();
            for register in AT_WORK.into_iter().chain([control::MODE, control::VOICE_LIMIT]) {
                assert_eq!(core.get(register).unwrap(), 0, "{}", register.name);
            }
            assert!(!recorder::RUNNING.is_set(core.get(recorder::STATUS).unwrap()));
            for status in (0..spec.voices).map(|index| voice::STATUS.of_voice(index)) {
                assert!(!voice::PLAYING.is_set(core.get(status).unwrap()));
            }
            release(core, spec.voices);
            assert!(render(core, 3).iter().all(|&sample| sample == 0));
            pass_selftest(core);
        }
    }
}

#[test]
fn a_search_ends_whatever_its_settings() {
    for spec in cores().filter(|spec| spec.lanes > 0) {
        let harness = harness(&spec, |_| ());
        let (core, random) = (&mut *harness.connect(spec.bus[0]).unwrap(), &mut Rng::with_seed(0));
        for decimation in 0..64 {
            core.set(correlator::LAST_CHANNEL, 0).unwrap();
            core.set(correlator::DECIMATION, decimation).unwrap();
            let min_lag = random.u32(..) >> random.u32(22..32);
            let max_lag = [min_lag + random.u32(..4), random.u32(..) >> random.u32(16..32)];
            core.set(correlator::MIN_LAG, min_lag).unwrap();
            core.set(correlator::MAX_LAG, max_lag[random.usize(..2)]).unwrap();
            core.set(correlator::REFINE, 1).unwrap();
            core.set(correlator::RUN, 1).unwrap();
            let mut polls = 0..200;
            while core.get(correlator::RUN).unwrap() != 0 {
                assert!(polls.next().is_some(), "decimation {decimation} wedges it");
                harness.run(10_000).unwrap();
            }
        }
        pass_selftest(core);
    }
}
