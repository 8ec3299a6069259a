//! Packets that are lost, repeated or damaged, and cores that are gone or wrong.

use ferrotone_contract::identity::BUILD;
use ferrotone_contract::protocol::frame;
use ferrotone_device::{Device, Driver, Error};

use crate::cable::{Cable, MILLISECOND, identity, noise};

/// Drops, doubles or changes one byte in 500, and drops or doubles one packet in 20.
pub fn static_on_the_line(seed: u64) -> impl FnMut(usize, &mut Vec<u8>) {
    let mut random = fastrand::Rng::with_seed(seed);
    move |_, bytes| {
        *bytes = bytes.repeat([0, 2].get(random.usize(..40)).copied().unwrap_or(1));
        let at = random.usize(..500);
        match random.u8(..3) {
            _ if at >= bytes.len() => {}
            0 => drop(bytes.remove(at)),
            1 => bytes.insert(at, bytes[at]),
            _ => bytes[at] ^= 1 << random.u8(..8),
        }
    }
}

#[test]
fn a_noisy_line_changes_nothing_and_repeats_no_command() {
    for seed in 0..4 {
        let cable = Cable::new();
        cable.line().on_request = Some(Box::new(static_on_the_line(seed)));
        cable.line().on_reply = Some(Box::new(static_on_the_line(!seed)));
        let mut driver = Driver::connect(cable.clone()).unwrap();
        let (upload, mut download, mut audio) = (noise(3000), vec![0; 3000], Vec::new());
        driver.step(1000, 1).unwrap();
        driver.write_memory(7, &upload).unwrap();
        driver.read_memory(7, &mut download).unwrap();
        driver.take_audio(&mut audio).unwrap();
        assert!(download == upload && audio.into_iter().eq(0..2000), "seed {seed}");
        let line = cable.line();
        assert_eq!(line.core.commands[4..], [(4, 1000, 2), (2, 3000, 7), (3, 3000, 7), (1, 1, 0)]);
        assert!(driver.link_faults() > 10 && line.core.overflows == 0, "seed {seed}");
    }
}

#[test]
fn a_lost_request_is_sent_again_at_once_in_packets_that_grow_back() {
    let (cable, mut driver) = Cable::connected();
    cable.line().on_request = Some(Box::new(|index, bytes| bytes.retain(|_| index != 1)));
    driver.write_memory(0, &noise(4 * 256 - 3)).unwrap();
    assert!(cable.time(|| driver.send().unwrap()).1 < 20);
    assert_eq!(cable.line().payloads(), [&[256; 4][..], &[128; 6]].concat());
    assert_eq!(driver.link_faults(), 1);

    // Each of the six that got through has added four words.
    cable.line().on_request = None;
    cable.forget();
    driver.write_memory(0, &noise(200)).unwrap();
    driver.send().unwrap();
    assert_eq!(cable.line().payloads(), [152, 51]);
}

#[test]
fn a_lost_acknowledgement_costs_a_question_and_no_payload() {
    let (cable, mut driver) = Cable::connected();
    cable.line().on_reply = Some(Box::new(|index, bytes| bytes.retain(|_| index != 0)));
    driver.write_memory(0, &[1]).unwrap();
    assert_eq!(cable.time(|| driver.send().unwrap()).1, 26);
    assert_eq!((cable.line().payloads(), driver.link_faults()), (vec![4], 0));
}

#[test]
fn a_damaged_reply_is_fetched_again_at_once_in_smaller_pieces() {
    let (cable, mut driver) = Cable::connected();
    cable.line().on_reply = Some(Box::new(|index, bytes| bytes[9] ^= u8::from(index == 1)));
    assert!(cable.time(|| driver.read_memory(0, &mut [0; 600]).unwrap()).1 < 20);
    let fetches: Vec<_> = cable.line().requests.iter().map(|sent| sent.fetch).collect();
    assert_eq!((fetches, driver.link_faults()), (vec![0, 512, 256, 256, 88], 1));
}

#[test]
fn a_silent_port_is_asked_ever_less_often_for_three_seconds() {
    let cable = Cable::new();
    cable.line().now = 7000 * MILLISECOND;
    cable.line().deaf_until = 100_000 * MILLISECOND;
    let (result, milliseconds) = cable.time(|| Driver::connect(cable.clone()));
    assert!(matches!(result, Err(Error::Silent { port }) if port == "the cable"));
    assert_eq!(milliseconds, 3025);
    let times: Vec<_> = cable.line().requests.iter().map(|sent| sent.time.as_millis()).collect();
    assert_eq!(times[..7], [7000, 7025, 7075, 7175, 7375, 7575, 7775]);
}

#[test]
fn a_core_that_has_answered_may_be_silent_for_twenty_seconds() {
    let (cable, mut driver) = Cable::connected();
    cable.line().deaf_until = 19_000 * MILLISECOND;
    assert_eq!(driver.get(BUILD).unwrap(), 0xfeed_f00d);
    cable.line().deaf_until = 100_000 * MILLISECOND;
    let (result, milliseconds) = cable.time(|| driver.flush());
    assert!(matches!(result, Err(Error::Silent { .. })));
    assert_eq!(milliseconds, 20_025);
}

#[test]
fn echoes_and_noise_are_no_core() {
    for answer in [&[0x8000, 0, 0][..], &[0x8000, 0, 0, 7], &[]] {
        let cable = Cable::new();
        cable.line().forge = Some(Box::new(move |index, reply| {
            // A request with a payload is as long as a reply, but has no version.
            *reply = answer.iter().map(|word| word + index as u16 + 100).collect();
        }));
        cable.line().on_reply = Some(Box::new(|_, bytes| bytes.extend([1, 2, 3, 0x7e])));
        let (result, milliseconds) = cable.time(|| Driver::connect(cable.clone()));
        assert!(matches!(result, Err(Error::Silent { .. })), "{answer:?}");
        assert!(milliseconds < 3100 && cable.line().requests.len() < 20, "{answer:?}");
    }
}

#[test]
fn a_core_that_only_answers_is_given_a_minute_from_its_last_progress() {
    let (cable, mut driver) = Cable::connected();
    cable.line().latency = 24 * MILLISECOND;
    cable.line().busy_until = 1_000_000 * MILLISECOND;
    cable.line().deaf_until = 5000 * MILLISECOND;
    driver.wait_for_frame(1).unwrap();
    let (result, milliseconds) = cable.time(|| driver.flush());
    assert!(matches!(result, Err(Error::Stalled { .. })));
    assert!((65_000..65_500).contains(&milliseconds), "{milliseconds}");
}

#[test]
fn a_download_of_over_a_minute_is_progress() {
    let (cable, mut driver) = Cable::connected();
    cable.line().byte_time = 10 * MILLISECOND;
    assert!(cable.time(|| driver.read_memory(0, &mut [0; 3500]).unwrap()).1 > 60_000);
}

#[test]
fn replies_to_a_killed_host_do_not_attach() {
    // Each fails one condition: the tag, the flag, or a count of zero.
    for stale in [[0x8163, 0, 0, 0], [0x0100, 0, 0, 0], [0x8100, 9, 9, 0], [0x8100, 0, 0, 9]] {
        let (cable, mut bytes) = (Cable::new(), Vec::new());
        frame(stale, &mut bytes);
        cable.line().say(&bytes);
        // It is heard all the same, so the core has time to work through the rest.
        cable.line().deaf_until = 5000 * MILLISECOND;
        let driver = Driver::connect(cable).unwrap();
        assert_eq!((driver.identity(), driver.link_faults()), (&identity(), 0));
    }
}

#[test]
fn a_reset_and_a_pulled_cable_are_named() {
    let (cable, mut driver) = Cable::connected();
    cable.line().core.restart(false);
    assert!(matches!(driver.flush(), Err(Error::Reset { .. })));
    driver.cancel().unwrap();
    assert_eq!(driver.get(BUILD).unwrap(), 0xfeed_f00d);
    cable.line().unplugged = true;
    assert!(matches!(driver.flush(), Err(Error::Lost { .. })));
}

#[test]
fn a_core_that_breaks_the_protocol_is_named() {
    type Forgery = fn(&mut Vec<u16>);
    let forgeries: [(Forgery, _); 3] = [
        (|reply| reply[0] += 0x100, "speaks protocol 2"),
        (|reply| reply[1] += 1, "commands that were never sent"),
        (|reply| reply.extend([0, 0]), "data that was never asked for"),
    ];
    for (forge, words) in forgeries {
        let (cable, mut driver) = Cable::connected();
        cable.line().forge = Some(Box::new(move |_, reply| forge(reply)));
        let message = driver.flush().unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}
