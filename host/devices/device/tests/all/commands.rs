//! What each call sends, and what it makes of the replies.

use ferrotone_contract::{control, identity, recorder};
use ferrotone_device::{Device, Driver, Error};

use crate::cable::{Cable, MILLISECOND, identity, noise};

#[test]
fn connecting_reads_the_identity_and_undoes_what_a_killed_host_left() {
    let cable = Cable::new();
    let mut driver = Driver::connect(cable.clone()).unwrap();
    assert_eq!(*driver.identity(), identity());
    driver.send().unwrap();
    let (line, address) = (cable.line(), recorder::COMMAND.address.into());
    assert_eq!(line.core.commands, [(1, 32, 0), (0, 1, address), (0, 1, 0x600), (0, 1, 0x106)]);
    assert_eq!(line.core.registers[&address], 4);
    assert_eq!((line.requests.len(), driver.link_faults()), (4, 0));
}

#[test]
fn an_impossible_identity_is_refused() {
    let cable = Cable::new();
    cable.line().core.registers.insert(identity::VOICES.address.into(), 999);
    let message = Driver::connect(cable).err().unwrap().to_string();
    assert!(
        message.contains("the core on the cable reports a bad spec (voices = 999"),
        "{message}"
    );
}

#[test]
fn each_call_is_its_command() {
    let (cable, mut driver) = Cable::connected();
    let (mut words, mut samples) = ([0; 2], [0; 2]);
    driver.write_registers(0x300, &[7, 8, 9]).unwrap();
    driver.write_memory(0x12_3456, &[-1, 2, -3]).unwrap();
    driver.wait_for_frame(40_000).unwrap();
    driver.wait_until_zero(control::EVENTS).unwrap();
    driver.step(5, 0).unwrap();
    driver.read_registers(0x301, &mut words).unwrap();
    driver.read_memory(0x12_3457, &mut samples).unwrap();
    assert_eq!((words, samples), ([8, 9], [2, -3]));
    assert_eq!(
        cable.line().core.commands,
        [
            (0, 3, 0x300),
            (2, 3, 0x12_3456),
            (5, 1, 40_000),
            (6, 1, 0x103),
            (4, 5, 0),
            (1, 2, 0x301),
            (3, 2, 0x12_3457)
        ]
    );
}

#[test]
fn long_transfers_are_split_and_outlast_the_offsets() {
    let (cable, mut driver) = Cable::connected();
    let (upload, mut download) = (noise(9000), vec![0; 9000]);
    driver.write_memory(100, &upload).unwrap();
    driver.read_memory(100, &mut download).unwrap();
    driver.step(9000, 0).unwrap();
    driver.send().unwrap();
    assert!(download == upload);
    assert_eq!(
        cable.line().core.commands,
        [(2, 8191, 100), (2, 809, 8291), (3, 8191, 100), (3, 809, 8291), (4, 8191, 0), (4, 809, 0)]
    );
}

#[test]
fn audio_waits_behind_reads_until_it_is_taken() {
    let (_, mut driver) = Cable::connected();
    let (buses, mut audio) = (driver.spec().buses, vec![-1]);
    driver.step(300, 1).unwrap();
    assert_eq!(driver.get(identity::BUILD).unwrap(), 0xfeed_f00d);
    driver.step(50, buses).unwrap();
    driver.take_audio(&mut audio).unwrap();
    driver.take_audio(&mut audio).unwrap();
    assert_eq!(audio, (-1..600 + 100 * buses as i16).collect::<Vec<_>>());
}

#[test]
fn what_the_core_lacks_is_refused_unsent() {
    let (cable, mut driver) = Cable::connected();
    let (buses, end) = (driver.spec().buses, driver.spec().memory_words);
    assert!(matches!(driver.step(1, buses + 1), Err(Error::NoSuchBus { .. })));
    assert!(matches!(driver.write_memory(end - 1, &[1, 2]), Err(Error::OutsideMemory { .. })));
    assert!(matches!(driver.read_memory(end, &mut [0]), Err(Error::OutsideMemory { .. })));
    driver.write_memory(end - 1, &[1]).unwrap();
    driver.send().unwrap();
    assert_eq!(cable.line().core.commands, [(2, 1, end - 1)]);
}

#[test]
fn send_waits_for_delivery_and_flush_for_the_work() {
    let (cable, mut driver) = Cable::connected();
    cable.line().busy_until = 500 * MILLISECOND;
    driver.wait_for_frame(1).unwrap();
    assert_eq!(cable.time(|| driver.send().unwrap()).1, 1);
    assert!((490..510).contains(&cable.time(|| driver.flush().unwrap()).1));
}

#[test]
fn only_a_simulated_core_is_fed_and_only_in_its_turn() {
    let (cable, mut driver) = Cable::connected();
    let refusal = driver.feed_input(&[]).unwrap_err();
    assert!(matches!(refusal, Error::CannotFeed { port } if port == "the cable"));
    assert!(driver.is_persistent());
    cable.line().is_simulated = true;
    driver.step(3, 0).unwrap();
    driver.feed_input(&[[1, 2]]).unwrap();
    assert!(!driver.is_persistent());
    assert_eq!(cable.line().input, [[1, 2]]);
    assert!(cable.line().core.commands.contains(&(4, 3, 0)));
}

#[test]
fn cancel_drops_waiting_commands_and_audio() {
    let (cable, mut driver) = Cable::connected();
    driver.step(10, 1).unwrap();
    driver.write_memory(0, &[5]).unwrap();
    driver.flush().unwrap();
    cable.line().busy_until = 500 * MILLISECOND;
    driver.wait_for_frame(1).unwrap();
    driver.write_memory(0, &[6]).unwrap();
    driver.send().unwrap();
    driver.step(10, 1).unwrap();
    driver.cancel().unwrap();
    let (mut audio, mut sample) = (Vec::new(), [0]);
    driver.take_audio(&mut audio).unwrap();
    driver.read_memory(0, &mut sample).unwrap();
    assert_eq!((audio, sample, driver.link_faults()), (vec![], [5], 0));
}
