//! The directory in device memory.

use std::ops::ControlFlow;

use ferrotone_audio::{Audio, SampleFormat};
use ferrotone_contract::{Board, CoreSpec};
use ferrotone_device::Device;
use ferrotone_model::Model;
use ferrotone_player::Error;
use ferrotone_player::directory::{Directory, MAX_NAME_BYTES, quietly};

/// An iCEBreaker just powered up.
fn board(seed: u64) -> (Model, Directory) {
    let mut device = Model::new(&CoreSpec::for_board(&Board::ICEBREAKER));
    device.write_memory(0, &noise(seed, 1, 1 << 16).samples).unwrap();
    let directory = Directory::read(&mut device).unwrap();
    (device, directory)
}

fn noise(seed: u64, channels: usize, frames: usize) -> Audio<i16> {
    let mut random = fastrand::Rng::with_seed(seed);
    Audio::new(44_100, channels, (0..channels * frames).map(|_| random.i16(..)).collect())
}

fn names(device: &mut Model) -> Vec<String> {
    Directory::read(device).unwrap().entries().map(|entry| entry.name().to_owned()).collect()
}

#[test]
fn a_waveform_with_the_longest_label_comes_back_whole() {
    let (mut device, mut directory) = board(1);
    let (name, mut audio) = ("é".repeat(MAX_NAME_BYTES / 2), noise(2, 3, 1000));
    (audio.info.root_note, audio.info.root_cents) = (Some(57), -12.5);
    audio.info.sample_loop = Some(u64::MAX - 1..u64::MAX);
    audio.info.format = SampleFormat::I24;
    directory.store(&mut device, &name, &audio, &mut quietly).unwrap();
    let mut directory = Directory::read(&mut device).unwrap();
    assert_eq!(directory.download(&mut device, &name, &mut quietly).unwrap(), audio);
    let too_long = directory.store(&mut device, &(name + "x"), &audio, &mut quietly);
    assert!(matches!(too_long, Err(Error::BadName)));
}

#[test]
fn an_interrupted_upload_lists_nothing_new_and_keeps_the_old_sound() {
    let (mut device, mut directory) = board(3);
    let old = noise(4, 1, 100);
    directory.store(&mut device, "kept", &old, &mut quietly).unwrap();
    for name in ["kept", "new"] {
        let mut midway = |done, _| match done {
            0 => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        };
        let result = directory.store(&mut device, name, &noise(5, 1, 40_000), &mut midway);
        assert!(matches!(result, Err(Error::Interrupted)));
        assert_eq!(names(&mut device), ["kept"]);
        assert_eq!(directory.download(&mut device, "kept", &mut quietly).unwrap(), old);
    }
}

#[test]
fn the_free_size_is_exact_and_a_replacement_may_use_the_old_space() {
    let (mut device, mut directory) = board(6);
    let free = directory.free_words() as usize;
    let refused = directory.store(&mut device, "a", &noise(7, 1, free + 1), &mut quietly);
    assert!(matches!(refused, Err(Error::NoRoom { needed, free }) if needed == free + 1));
    for seed in [8, 9] {
        let audio = noise(seed, 1, free);
        directory.store(&mut device, "a", &audio, &mut quietly).unwrap();
        assert_eq!(directory.download(&mut device, "a", &mut quietly).unwrap(), audio);
    }
    directory.remove(&mut device, "a").unwrap();
    assert_eq!(Directory::read(&mut device).unwrap().free_words() as usize, free);
}

#[test]
fn a_take_is_listed_in_place_and_overwritten_data_is_noticed() {
    let (mut device, mut directory) = board(10);
    let take = noise(11, 1, 500);
    let start = directory.reserve(9000).unwrap().start;
    device.write_memory(start, &take.samples).unwrap();
    let upload = directory.store(&mut device, "upload", &take, &mut quietly).unwrap().span();
    directory.publish(&mut device, "take", start..start + 500, &take.info).unwrap();
    device.write_memory(upload.start, &[!take.samples[0]]).unwrap();
    let directory = Directory::read(&mut device).unwrap();
    assert_eq!(directory.download(&mut device, "take", &mut quietly).unwrap(), take);
    let damaged = directory.download(&mut device, "upload", &mut quietly);
    assert!(matches!(damaged, Err(Error::Overwritten(_))));
}

#[test]
fn fuzz_directory_lists_only_sounds_that_were_stored() {
    let cases = std::env::var("FERROTONE_FUZZ_CASES").map_or(300, |count| count.parse().unwrap());
    let (mut device, mut directory) = board(12);
    let mut random = fastrand::Rng::with_seed(13);
    for _ in 0..cases {
        let name = random.alphabetic().to_string();
        let audio = noise(random.u64(..), 1, random.usize(1..50));
        directory.store(&mut device, &name, &audio, &mut quietly).unwrap();
        // The first slots, or the first labels.
        let address = random.u32(..16) + random.u32(..2) * random.u32(240..600);
        device.write_memory(address, &[random.i16(..) >> random.u32(..16)]).unwrap();
        let read = Directory::read(&mut device).unwrap();
        assert!(read.entries().all(|entry| directory.find(entry.name()).unwrap() == entry));
        directory = read;
    }
}

#[test]
fn scratch_is_the_longest_free_span_and_empty_in_a_full_memory() {
    let (mut device, mut directory) = board(9);
    for (name, frames) in [("first", 100), ("second", 200)] {
        directory.store(&mut device, name, &noise(1, 1, frames), &mut quietly).unwrap();
    }
    directory.remove(&mut device, "first").unwrap();
    let scratch = directory.scratch();
    assert!(scratch.start > directory.find("second").unwrap().span().end && scratch.end == 1 << 16);
    assert_eq!(directory.reserve(scratch.len() as u64).unwrap(), scratch);
    assert_eq!(directory.scratch().len(), 100);
    directory.reserve(100).unwrap();
    assert!(directory.scratch().is_empty());
}
