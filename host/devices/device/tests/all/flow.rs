//! On a good line: credit is kept, the line is busy, and nothing is sent twice.

use ferrotone_device::Device;

use crate::cable::{Cable, MILLISECOND, noise};

#[test]
fn an_upload_fills_the_line_through_a_slow_bridge() {
    let (cable, mut driver) = Cable::connected();
    cable.line().latency = 16 * MILLISECOND;
    // Behind a command that could hold up the queue, until that is known to be over.
    driver.step(1, 0).unwrap();
    driver.write_memory(0, &noise(16_000)).unwrap();
    let ((), milliseconds) = cable.time(|| driver.send().unwrap());
    // The words alone take 107 ms, and the first and last answers 16 ms each.
    assert!(milliseconds < 150, "{milliseconds}");
    let payloads = cable.line().payloads();
    assert_eq!((payloads.len(), payloads.iter().sum()), (63, 16_008));
    assert_eq!((cable.line().requests.len(), driver.link_faults()), (63, 0));
}

#[test]
fn at_most_half_of_all_offsets_are_in_flight() {
    let (cable, mut driver) = Cable::connected();
    driver.write_memory(0, &[0; 10]).unwrap();
    driver.send().unwrap();
    cable.forget();
    cable.line().deaf_until = 100_000 * MILLISECOND;
    driver.write_memory(0, &[0; 10_000]).unwrap();
    driver.send().unwrap_err();
    assert_eq!(cable.line().payloads(), [256; 16]);
}

#[test]
fn a_download_fetches_each_word_once_and_all_that_the_core_holds() {
    // So slow a line takes longer over one reply than the driver waits before asking again.
    for slowdown in [1, 20] {
        let (cable, mut driver) = Cable::connected();
        cable.line().byte_time *= slowdown;
        driver.read_memory(0, &mut [0; 1100]).unwrap();
        let line = cable.line();
        let fetches: Vec<_> = line.requests.iter().map(|sent| sent.fetch).collect();
        assert_eq!(line.requests[1].time, line.requests[0].time, "the fetch goes with the read");
        assert_eq!((fetches, line.reply_words), (vec![0, 512, 512, 80], 1100));
    }
}

#[test]
fn the_queue_is_filled_to_its_last_word_and_no_further() {
    // The write's own command takes three words.
    for (words, waits) in [(1019, false), (1020, true), (3000, true)] {
        let (cable, mut driver) = Cable::connected();
        cable.line().busy_until = 100 * MILLISECOND;
        driver.wait_for_frame(1).unwrap();
        driver.send().unwrap();
        driver.write_memory(0, &noise(words)).unwrap();
        assert_eq!(cable.time(|| driver.send().unwrap()).1 > 50, waits, "{words}");
        assert_eq!((cable.line().core.overflows, driver.link_faults()), (0, 0), "{words}");
    }
}

#[test]
fn writes_queue_up_to_a_bound() {
    let (cable, mut driver) = Cable::connected();
    driver.write_memory(0, &[0; 16_384 - 6]).unwrap();
    assert!(cable.line().requests.is_empty());
    driver.write_memory(0, &[0; 8000]).unwrap();
    let sent: usize = cable.line().payloads().iter().sum();
    assert!((8003..9000).contains(&sent), "{sent}");
}
