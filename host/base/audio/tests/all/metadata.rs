//! Tags, pictures, cue points and broadcast data, from file to file.

use ferrotone_audio::{Audio, Broadcast, Container, Cue, LoopKind, Picture, Tag};

use crate::support::{Folder, music};

fn labelled() -> Audio<i16> {
    let mut audio = music(2, 5000);
    audio.info.root_note = Some(60);
    audio.info.sample_loop = Some(100..900);
    let metadata = &mut audio.info.metadata;
    metadata.tags =
        vec![Tag::new("title", "Žal"), Tag::new("artist", "An artist"), Tag::new("take", "2")];
    metadata.pictures.extend(Picture::front_cover(&b"\xff\xd8\xff an image"[..]));
    metadata.cues = vec![Cue::new(10..10, "hit"), Cue::new(2001..2001, "")];
    metadata.loop_kind = LoopKind::Alternating;
    audio
}

#[test]
fn every_kind_of_file_keeps_them() {
    let folder = Folder::new();
    for name in ["x.wav", "x.aiff", "x.flac"] {
        let mut audio = labelled();
        if name != "x.aiff" {
            let mut broadcast = Broadcast::new("A scene");
            broadcast.set_time_reference(1 << 33);
            audio.info.metadata.broadcast = Some(broadcast);
            audio.info.metadata.cues.push(Cue::new(3000..4000, "a region"));
        }
        audio.save(folder.path(name)).unwrap();
        assert_eq!(Audio::<i16>::load(folder.path(name)).unwrap().info, audio.info, "{name}");
        let probed = folder.run(&format!("ffprobe -v error -show_format {name}"));
        assert!(String::from_utf8(probed).unwrap().contains("=Žal"), "{name}");
    }
}

#[test]
fn we_read_the_tags_that_ffmpeg_writes() {
    let folder = Folder::new();
    music(1, 5000).save(folder.path("in.wav")).unwrap();
    for name in ["x.wav", "x.aiff", "x.flac", "x.ogg", "x.mp3"] {
        folder.run(&format!("ffmpeg -i in.wav -metadata title=Žal {name}"));
        let info = Audio::<i16>::load(folder.path(name)).unwrap().info;
        assert_eq!(info.metadata.tag("TITLE"), Some("Žal"), "{name}");
    }
}

#[test]
fn a_name_that_promises_another_format_is_refused() {
    for name in ["x.webm", "x.MKV", "x.m4a", "x.mp3", "x.txt", "x.3gp", "x.raw"] {
        assert!(Container::for_output(name).is_err(), "{name}");
    }
    for name in ["x", "take.2", "Mr. Smith", "-", "x.WAV"] {
        assert_eq!(Container::for_output(name).unwrap(), Container::Wav, "{name}");
    }
}
