//! WAV files as careless programs save them.

use crate::support::Folder;

fn chunk(name: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [name, &(body.len() as u32).to_le_bytes(), body].concat()
}

fn riff(chunks: &[&[u8]]) -> Vec<u8> {
    chunk(b"RIFF", &[b"WAVE", &chunks.concat()[..]].concat())
}

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn format() -> Vec<u8> {
    chunk(b"fmt ", &words(&[0x1_0001, 8000, 16_000, 0x10_0002]))
}

const DATA: &[u8] = b"data\x06\0\0\0\x01\0\x02\0\xff\xff";

#[test]
fn chunks_come_in_any_order_with_or_without_padding() {
    let sampler = chunk(b"smpl", &words(&[0, 0, 0, 64, 0, 0, 0, 1, 0, 0, 0, 1, 2, 0, 0]));
    let (folder, odd) = (Folder::new(), chunk(b"junk", b"odd"));
    for chunks in [
        &[&format()[..], DATA, &sampler][..],
        &[&sampler, DATA, &format()],
        &[&odd, &[0], &format(), &sampler, DATA],
        &[&odd, &format(), DATA, &odd, &sampler, b"TAG and other trailing bytes"],
    ] {
        let audio = folder.load::<i16>(&riff(chunks)).unwrap();
        assert_eq!(audio.samples, [1, 2, -1]);
        assert_eq!((audio.info.root_note, audio.info.sample_loop), (Some(64), Some(1..3)));
    }
}

#[test]
fn a_recording_that_was_cut_off_before_its_sizes_were_written_is_read() {
    let file = [&riff(&[&format(), &chunk(b"data", &[])]), &DATA[8..]].concat();
    assert_eq!(Folder::new().load::<i16>(&file).unwrap().samples, [1, 2, -1]);
}

#[test]
fn a_tag_may_come_first() {
    let file = [&b"ID3\x03\0\0\0\0\0\x02xx"[..], &riff(&[&format(), DATA])].concat();
    assert_eq!(Folder::new().load::<i16>(&file).unwrap().samples, [1, 2, -1]);
}

#[test]
fn samples_that_are_not_finite_are_silence() {
    let format = chunk(b"fmt ", &words(&[0x1_0003, 8000, 32_000, 0x20_0004]));
    let data = chunk(b"data", &words(&[f32::NAN, 0.5, f32::INFINITY].map(f32::to_bits)));
    assert_eq!(
        Folder::new().load::<f32>(&riff(&[&format, &data])).unwrap().samples,
        [0.0, 0.5, 0.0]
    );
}

#[test]
fn impossible_formats_are_named() {
    for (format, words_in_error) in [
        ([0x0_0001, 8000, 0, 0x10_0002], "0 channels"),
        ([0x1_0001, 0, 0, 0x10_0002], "0 Hz"),
        ([0x1_0011, 8000, 0, 0x04_0100], "ADPCM"),
    ] {
        let error = Folder::new().load::<i16>(&riff(&[&chunk(b"fmt ", &words(&format)), DATA]));
        assert!(error.unwrap_err().to_string().contains(words_in_error));
    }
}

#[test]
fn a_double_too_large_for_a_float_is_silence_only_as_a_float() {
    let format = chunk(b"fmt ", &words(&[0x1_0003, 8000, 64_000, 0x40_0008]));
    let file = riff(&[&format, &chunk(b"data", &[1e300, 0.5].map(f64::to_le_bytes).concat())]);
    assert_eq!(Folder::new().load::<f32>(&file).unwrap().samples, [0.0, 0.5]);
    assert_eq!(Folder::new().load::<f64>(&file).unwrap().samples, [1e300, 0.5]);
}
