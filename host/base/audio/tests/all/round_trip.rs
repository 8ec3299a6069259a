use ferrotone_audio::{Audio, AudioInfo, Reader, SampleFormat::*, Writer};

use crate::support::{Folder, music};

#[test]
fn every_depth_survives_every_container_bit_for_bit() {
    let (folder, mut random) = (Folder::new(), fastrand::Rng::with_seed(2));
    for format in [I8, I16, I24, I32] {
        for (channels, frames) in [(1, 0), (1, 1), (1, 4097), (2, 5000), (3, 17), (8, 100)] {
            let spare = 32 - format.bits();
            let sample = |index| match index / 1500 {
                0 => random.i32(..) >> spare << spare,
                1 => [i32::MIN, i32::MAX][index % 2] >> spare << spare,
                _ => ((index as f64 / 50.0).sin() * 2e9) as i32 >> spare << spare,
            };
            let mut audio =
                Audio::new(48_000, channels, (0..channels * frames).map(sample).collect());
            audio.info.format = format;
            for name in ["x.wav", "x.aiff", "x.flac"] {
                audio.save(folder.path(name)).unwrap();
                let copy = Audio::load(folder.path(name)).unwrap();
                assert!(copy == audio, "{name}, {format}, {channels} x {frames}");
                std::fs::remove_file(folder.path(name)).unwrap();
            }
        }
    }
}

#[test]
fn floats_keep_what_lies_past_full_scale() {
    let (folder, audio) = (Folder::new(), Audio::new(96_000, 1, vec![0.1, -3.5, 1e-30]));
    for name in ["x.wav", "x.aiff"] {
        audio.save(folder.path(name)).unwrap();
        assert_eq!(Audio::<f64>::load(folder.path(name)).unwrap(), audio);
    }
}

#[test]
fn root_note_tuning_and_loop_survive() {
    let (folder, mut audio) = (Folder::new(), music(1, 1000));
    (audio.info.root_note, audio.info.root_cents) = (Some(45), 25.0);
    audio.info.sample_loop = Some(100..1000);
    for name in ["x.wav", "x.aiff", "x.flac"] {
        audio.save(folder.path(name)).unwrap();
        assert_eq!(Audio::load(folder.path(name)).unwrap(), audio, "{name}");
    }
}

#[test]
fn a_header_is_corrected_when_the_length_was_unknown() {
    let (folder, audio) = (Folder::new(), music(2, 999));
    let mut info = audio.info.clone().with_frames(None);
    info.sample_loop = Some(5000..6000);
    for name in ["x.wav", "x.aiff", "x.flac"] {
        let mut writer = Writer::create(folder.path(name), &info).unwrap();
        audio.samples.chunks(14).for_each(|block| writer.write(block).unwrap());
        assert_eq!(writer.finish().unwrap(), 999);
        assert_eq!(Audio::load(folder.path(name)).unwrap(), audio, "{name}");
    }
}

#[test]
fn an_unfinished_file_leaves_the_old_one_and_nothing_else() {
    let folder = Folder::new();
    std::fs::write(folder.path("x.wav"), "precious").unwrap();
    let mut writer = Writer::create(folder.path("x.wav"), &AudioInfo::new(8000, 1, I16)).unwrap();
    writer.write(&vec![1i16; 100_000]).unwrap();
    drop(writer);
    assert_eq!(folder.read("x.wav"), b"precious");
    assert_eq!(folder.names(), ["x.wav"]);
}

#[test]
fn a_file_can_replace_the_one_that_it_is_read_from() {
    let (folder, audio) = (Folder::new(), music(1, 100_000));
    audio.save(folder.path("x.wav")).unwrap();
    let mut reader = Reader::open(folder.path("x.wav")).unwrap();
    let mut writer = Writer::create(folder.path("x.wav"), reader.info()).unwrap();
    writer.write(&reader.read_to_end::<f32>().unwrap()).unwrap();
    writer.finish().unwrap();
    assert!(Audio::load(folder.path("x.wav")).unwrap() == audio);
}

#[test]
fn what_cannot_be_written_is_refused_at_the_start() {
    let folder = Folder::new();
    for (name, channels, words) in [
        ("x.mp3", 1, "but not MP3"),
        ("x.m4a", 1, "but not M4A"),
        ("x.flac", 9, "name the output .wav"),
        ("absent/x.wav", 1, "folder does not exist"),
    ] {
        let error = Writer::create(folder.path(name), &AudioInfo::new(8000, channels, I16)).err();
        assert!(error.unwrap().to_string().contains(words), "{name}");
    }
    assert!(folder.names().is_empty());
}

#[test]
fn seeking_lands_on_the_same_samples_in_every_format() {
    let folder = Folder::new();
    for (name, _) in folder.specimens() {
        let mut reader = Reader::open(folder.path(name)).unwrap();
        let all = reader.read_to_end::<f32>().unwrap();
        for frame in [4321, 7, 5000] {
            let mut block = [0f32; 20];
            reader.seek(frame as u64).unwrap();
            assert_eq!(reader.read_block(&mut block).unwrap(), &all[2 * frame..][..20], "{name}");
        }
        reader.seek(u64::MAX).unwrap();
        assert_eq!(reader.read(&mut [0i16; 2]).unwrap(), 0);
    }
}
