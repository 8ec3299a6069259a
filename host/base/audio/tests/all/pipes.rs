#![cfg(unix)]

use std::io::Write;
use std::sync::mpsc;
use std::thread;

use ferrotone_audio::{Audio, Container, Reader, Writer};

use crate::support::{Folder, music};

#[test]
fn every_format_crosses_a_pipe_without_a_length() {
    let (folder, audio) = (Folder::new(), music(1, 50_001));
    folder.run("mkfifo pipe");
    for container in [Container::Wav, Container::Aiff, Container::Flac] {
        thread::scope(|scope| {
            scope.spawn(|| {
                let info = audio.info.clone().with_frames(None);
                let mut writer = Writer::create_as(folder.path("pipe"), container, &info).unwrap();
                writer.write(&audio.samples).unwrap();
                writer.finish().unwrap();
            });
            let mut reader = Reader::open(folder.path("pipe")).unwrap();
            assert!(reader.read_to_end::<i16>().unwrap() == audio.samples, "{container}");
        });
    }
}

#[test]
fn wav_is_read_as_it_arrives_and_a_short_stream_is_an_error() {
    let folder = Folder::new();
    Audio::new(8000, 1, vec![7i16; 1000]).save(folder.path("x.wav")).unwrap();
    folder.run("mkfifo pipe");
    let (hang_up, wait) = mpsc::channel::<()>();
    let (path, bytes) = (folder.path("pipe"), folder.read("x.wav"));
    thread::spawn(move || {
        let mut pipe = std::fs::File::create(path).unwrap();
        pipe.write_all(&bytes[..500]).unwrap();
        wait.recv()
    });
    let mut reader = Reader::open(folder.path("pipe")).unwrap();
    assert_eq!(reader.read_block(&mut [0i16; 100]).unwrap(), [7; 100]);
    drop(hang_up);
    assert!(
        reader.read_to_end::<i16>().unwrap_err().to_string().contains("228 of its 1000 frames")
    );
}
