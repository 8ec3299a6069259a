//! `stretch` by zero-cross jumps, in groups and on stems, and `song fit`.

use ferrotone_audio::Audio;

use crate::support::Scratch;

/// Tones, noise, silence and DC in turn, at 8 kHz, where a ring has 256 slots.
fn programme(scratch: &Scratch, name: &str, channels: usize, frames: usize) {
    let sample = |index: usize| {
        let (frame, channel) = (index / channels, index % channels);
        match channel % 4 {
            0 => (9000.0 * (frame as f64 / (3.0 + channel as f64)).sin()) as i16,
            1 => {
                (index as u32).wrapping_mul(index as u32).wrapping_mul(0x9e37_79b9).rotate_left(16)
                    as i16
            }
            2 => 0,
            _ => 5000,
        }
    };
    let samples = (0..channels * frames).map(sample).collect();
    Audio::new(8000, channels, samples).save(scratch.path(name)).unwrap();
}

#[test]
fn the_model_and_the_gateware_fit_twelve_tracks_in_groups_alike() {
    let scratch = Scratch::new();
    programme(&scratch, "in.wav", 12, 3200);
    for speed in ["0.95", "1.05"] {
        let job = format!(
            "--method zero-cross --speed {speed} --group 1,3 --group 2 --group 5-8 --group 4,12"
        );
        let model = scratch.json(&format!("--board ulx3s stretch in.wav model.wav {job}"));
        let sim = scratch.json(&format!("--device sim stretch in.wav sim.wav {job}"));
        assert!(scratch.read("model.wav") == scratch.read("sim.wav"));
        assert_eq!(model["jumps"], sim["jumps"]);
        let groups = sim["jumps"]["groups"].as_array().unwrap();
        for kind in ["clean", "faded", "forced"] {
            assert!(groups.iter().any(|group| group[kind] != 0), "no {kind} jump in {sim}");
        }
    }
}

#[test]
fn stems_go_into_a_folder_by_either_method() {
    let scratch = Scratch::new();
    programme(&scratch, "mix.wav", 4, 16_000);
    programme(&scratch, "voice.flac", 1, 9000);
    for method in ["picola", "zero-cross"] {
        let job =
            format!("stretch mix.wav voice.flac --method {method} {method} --to 1.95 --group 4");
        let text = String::from_utf8(scratch.run(&job).stdout).unwrap();
        assert!(text.contains("channels 1-4: ") && text.contains("channel 5: "), "{text}");
        assert_eq!(text.contains("forced at 0:00."), method == "zero-cross", "{text}");
        for (stem, channels) in [("mix.wav", 4), ("voice.flac", 1)] {
            let info = scratch.json(&format!("info {method}/{stem}"));
            assert_eq!((&info["frames"], &info["channels"]), (&15_600.into(), &channels.into()));
        }
    }
}

#[test]
fn mistakes_get_a_remedy_and_write_nothing() {
    let scratch = Scratch::new();
    programme(&scratch, "in.wav", 4, 8000);
    for (flags, remedy) in [
        ("--method zero-cross --speed 1.06", "use --method picola"),
        ("--method zero-cross --to 2", "0:00.953 to 0:01.052"),
        ("--method zero-cross --speed 1 --pitch 2", "belong to --method picola"),
        ("--method zero-cross --speed 1 --in-core", "drop --in-core"),
        ("--method zero-cross --speed 1 --board icebreaker", "ULX3S"),
        ("--speed 1.02 --fade 5ms", "--method zero-cross"),
        ("--speed 1.5 --group 1,2 --group 2-3", "channel 2 is in two groups; name it once"),
        ("--speed 1.5 --group 5", "from 1 to 4"),
    ] {
        let message = scratch.error(&format!("stretch in.wav out.wav {flags}"));
        assert!(message.contains(remedy), "{flags}: {message}");
    }
    assert!(!scratch.path("out.wav").exists());
}

#[test]
fn a_song_is_fitted_in_one_step() {
    let scratch = Scratch::new();
    programme(&scratch, "take.wav", 2, 16_000);
    scratch.run("song new show.ferro");
    scratch.run("song import show.ferro take.wav");
    scratch.run("song import show.ferro take.wav");
    let fitted = scratch.json("song fit show.ferro --to 2.05 --group 2");
    assert_eq!(fitted["jumps"]["groups"][0]["members"], serde_json::json!([2]));
    scratch.run("song export show.ferro -o fitted.wav");
    assert_eq!(scratch.json("info fitted.wav")["frames"], 16_400);
    scratch.run("song check show.ferro");
    assert_eq!(scratch.json("song undo show.ferro")["frames"], 16_000);
}
