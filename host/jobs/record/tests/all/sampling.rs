//! Triggers, pre-roll, lengths and endings.

use ferrotone_audio::{Audio, Time};
use ferrotone_record::sampling::*;
use ferrotone_record::{Action, Ending, Error, Meter};

use crate::support::{Frames, icebreaker, to_file, to_memory};

/// Hiss as loud as -20 dB allows, then a hit that is one step over it, then anything.
fn drum(hit_at: usize, hit: [i16; 2], tail: usize) -> Vec<[i16; 2]> {
    let mut random = fastrand::Rng::with_seed(hit_at as u64);
    let mut frames = vec![[3276, -3276], [-3276, 3276]];
    frames.resize_with(hit_at, || [0, 1].map(|_| random.i16(-3276..=3276)));
    frames.push(hit);
    frames.extend((0..tail).map(|_| [random.i16(..), random.i16(..)]));
    frames
}

fn by_level(pre_roll: u64, length: Option<u64>) -> Settings {
    let mut settings = Settings::default();
    settings.trigger = Trigger::Over("-20".parse().unwrap());
    settings.pre_roll = Some(Time::Frames(pre_roll));
    settings.length = length.map(Time::Frames);
    settings
}

#[test]
fn a_hit_comes_out_exactly_with_its_pre_roll_at_every_position_of_the_ring() {
    let mut device = icebreaker();
    for (pre_roll, hit_at) in
        [0, 1, 24].into_iter().flat_map(|ring| (0..=3 * ring + 1).map(move |at| (ring, at)))
    {
        let over = [3277, -3277][hit_at % 2];
        for (channels, hit, kept) in [
            (Channels::Left, [over, 0], 0..1),
            (Channels::Right, [0, over], 1..2),
            (Channels::Both, [0, over], 0..2),
        ] {
            let source = drum(hit_at, hit, 150);
            let wanted = source[hit_at.saturating_sub(pre_roll)..][..100].iter();
            let expected: Vec<i16> =
                wanted.flat_map(|frame| frame[kept.clone()].to_vec()).collect();
            let settings = by_level(pre_roll as u64, Some(100));
            for save in [to_file, to_memory] {
                let (take, samples) =
                    save(&mut device, Frames::new(&source, channels), &settings).unwrap();
                assert_eq!(samples, expected, "{channels:?}, hit at {hit_at} of {pre_roll}");
                assert_eq!(take.pre_roll, pre_roll.min(hit_at) as u64);
                assert!(matches!(take.ending, Ending::Length));
            }
        }
    }
}

#[test]
fn a_take_to_a_file_outgrows_the_memory_and_one_that_stays_fills_it() {
    let source = drum(500, [20_000, 0], 200_000);
    let (input, settings) = (|| Frames::new(&source, Channels::Both), by_level(100, None));
    let (take, samples) = to_file(&mut icebreaker(), input(), &settings).unwrap();
    assert!(samples == source[400..].as_flattened());
    assert!(take.clipped && matches!(take.ending, Ending::InputEnded));

    let (take, samples) = to_memory(&mut icebreaker(), input(), &settings).unwrap();
    assert!(samples.len() > 65_000 && source[400..].as_flattened().starts_with(&samples));
    assert!(matches!(take.ending, Ending::MemoryFull));

    let refusal = to_memory(&mut icebreaker(), input(), &by_level(100, Some(48_000))).unwrap_err();
    assert!(refusal.to_string().contains("room for 0.68 s"), "{refusal}");
}

#[test]
fn a_host_that_falls_behind_keeps_what_is_whole_and_says_so() {
    let source = drum(0, [20_000, 0], 400_000);
    let input = Frames { stall: Some(10_000), ..Frames::new(&source, Channels::Both) };
    let (take, samples) = to_file(&mut icebreaker(), input, &Settings::default()).unwrap();
    assert!(matches!(take.ending, Ending::Fault(Error::Overrun)));
    assert!(samples == source[..10_000].as_flattened());
}

#[test]
fn a_trigger_that_never_comes_is_reported_with_the_peak() {
    let mut source = vec![[0; 2]; 9000];
    (source[5000], source[8000]) = ([-328, 30_000], [20_000, 0]);
    let mut settings = by_level(10, None);
    settings.timeout = Some(Time::Frames(8000));
    let error = to_file(&mut icebreaker(), Frames::new(&source, Channels::Left), &settings);
    let message = error.unwrap_err().to_string();
    assert!(message.contains("peaked at -40.0 dB, and the threshold is -20.0 dB"), "{message}");
}

#[test]
fn the_user_can_start_and_stop_a_take() {
    let (source, folder) = (drum(0, [20_000, 0], 30_000), tempfile::tempdir().unwrap());
    let path = folder.path().join("take.flac");
    let mut settings = by_level(96, None);
    settings.trigger = Trigger::Manual;
    let mut script =
        [(false, Action::Continue), (false, Action::Trigger), (true, Action::Stop)].into_iter();
    let watch = |meter: Meter| {
        let (recording, action) = script.next().unwrap();
        assert_eq!(meter.recorded.is_some(), recording);
        action
    };
    let destination = Destination { file: Some(&path), name: Some("take") };
    let input = &mut Frames::new(&source, Channels::Both);
    let take = record(&mut icebreaker(), input, &settings, destination, watch).unwrap();
    assert!(matches!(take.ending, Ending::Stopped));
    assert!(Audio::<i16>::load(&path).unwrap().samples == source[8192 - 96..12_288].as_flattened());
}

#[test]
fn at_a_lower_rate_the_hit_still_follows_its_pre_roll() {
    for (rate, pre_roll) in [(24_000, 3), (22_050, 100), (44_100, 0)] {
        let mut source = vec![[0; 2]; 4800];
        source[3001] = [30_000, -30_000];
        let mut settings = by_level(pre_roll, Some(300));
        settings.rate = Some(rate);
        let [(_, filed), (_, kept)] = [to_file, to_memory].map(|save| {
            save(&mut icebreaker(), Frames::new(&source, Channels::Both), &settings).unwrap()
        });
        assert_eq!((filed.len(), &filed), (600, &kept));
        let loudest = (0..300).max_by_key(|frame| filed[2 * frame]).unwrap();
        assert!(loudest.abs_diff(pre_roll as usize) <= 1, "{rate} Hz: at {loudest}");
    }
}
