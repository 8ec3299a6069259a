//! Writes to memory in loose packets, on a noisy line.

use ferrotone_device::{Device, Driver};

use crate::cable::{Cable, MILLISECOND, noise};
use crate::faults::static_on_the_line;

/// Changes one byte in 1,000.
fn crackle(seed: u64) -> impl FnMut(usize, &mut Vec<u8>) {
    let mut random = fastrand::Rng::with_seed(seed);
    move |_, bytes| bytes.iter_mut().for_each(|byte| *byte ^= u8::from(random.u32(..1000) == 0))
}

/// A driver that has met the noise.
fn noisy<F>(knows_loose: bool, fault: impl Fn(u64) -> F, seed: u64) -> (Cable, Driver)
where
    F: FnMut(usize, &mut Vec<u8>) + Send + 'static,
{
    let cable = Cable::new();
    cable.line().core.knows_loose = knows_loose;
    cable.line().on_request = Some(Box::new(fault(seed)));
    cable.line().on_reply = Some(Box::new(fault(!seed)));
    let mut driver = Driver::connect(cable.clone()).unwrap();
    driver.write_memory(0, &[0; 4000]).unwrap();
    driver.flush().unwrap();
    cable.forget();
    (cable, driver)
}

fn holds(cable: &Cable, address: u32, samples: &[i16]) -> bool {
    let line = cable.line();
    (address..).zip(samples).all(|(at, sample)| line.core.memory[&at] == sample.cast_unsigned())
}

#[test]
fn a_bad_cable_carries_stereo_unless_the_core_is_of_the_first_release() {
    let second = noise(2 * 46_875);
    let [old, new] = [false, true].map(|knows_loose| {
        let (cable, mut driver) = noisy(knows_loose, crackle, 1);
        let write = || driver.write_memory(9, &second).and_then(|()| driver.flush()).unwrap();
        let milliseconds = cable.time(write).1;
        assert!(holds(&cable, 9, &second));
        milliseconds
    });
    assert!(old > 1500 && new < 900, "{old} ms and {new} ms");
}

#[test]
fn packets_that_are_lost_or_doubled_leave_the_commands_around_them_in_order() {
    for seed in 0..8 {
        let (cable, mut driver) = noisy(true, static_on_the_line, seed);
        for round in 0..3 {
            let upload = noise(2000 + round).split_off(round);
            driver.write_memory(5, &[77; 9]).unwrap();
            driver.write_registers(500, &[1]).unwrap();
            driver.write_memory(7, &upload).unwrap();
            driver.write_registers(501, &[2]).unwrap();
            driver.flush().unwrap();
            assert!(holds(&cable, 7, &upload), "seed {seed}");
            let mut commands = std::mem::take(&mut cable.line().core.commands);
            assert!(commands.len() > 2000 / 64, "seed {seed}");
            commands.dedup_by(|next, last| (next.0, last.0) == (2, 2));
            let opcodes = Vec::from_iter(commands.iter().map(|command| command.0));
            assert_eq!(opcodes, [2, 0, 2, 0, 1], "seed {seed}");
        }
    }
}

#[test]
fn a_write_behind_a_wait_is_queued_and_does_not_wait() {
    let (cable, mut driver) = noisy(true, crackle, 1);
    cable.line().busy_until = 5000 * MILLISECOND;
    driver.wait_for_frame(1).unwrap();
    assert_eq!(cable.time(|| driver.write_memory(0, &noise(3000)).unwrap()).1, 0);
    driver.flush().unwrap();
    assert!(holds(&cable, 0, &noise(3000)));
}

#[test]
fn a_line_that_has_cleared_goes_back_to_long_packets() {
    let (cable, mut driver) = noisy(true, crackle, 1);
    cable.line().on_request = None;
    cable.line().on_reply = None;
    driver.write_memory(0, &noise(30_000)).unwrap();
    driver.flush().unwrap();
    let payloads = cable.line().payloads();
    assert!(payloads[0] == 67 && payloads[payloads.len() - 9] == 256, "{payloads:?}");
}
