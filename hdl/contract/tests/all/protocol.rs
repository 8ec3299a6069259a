//! Bytes and words as docs/protocol.md gives them. The CRCs are those of zlib.

use ferrotone_contract::protocol::{Command, Deframer, MAX_COUNT, Opcode, Reply, Request, frame};

#[rustfmt::skip]
const PACKETS: [(&[u16], &[u8]); 4] = [
    (&[0x8000, 0, 0], &[0, 0x80, 0, 0, 0, 0, 0x31, 0x11, 0x24, 0x00, 0x7e]),
    (&[0x7d7e, 0x5e20], &[0x7d, 0x5e, 0x7d, 0x5d, 0x20, 0x5e, 0xe1, 0xab, 0xda, 0xef, 0x7e]),
    (&[0x001d], &[0x1d, 0, 0xe3, 0x7d, 0x5e, 0xb5, 0xbe, 0x7e]),
    (&[], &[0, 0, 0, 0, 0x7e]),
];

/// The packets in `line`, and how many others were damaged.
fn deframe(line: &[u8]) -> (Vec<Vec<u16>>, u64) {
    let mut deframer = Deframer::default();
    (line.iter().filter_map(|&byte| deframer.push(byte)).collect(), deframer.damaged())
}

#[test]
fn packets_have_their_bytes() {
    for (words, bytes) in PACKETS {
        let mut line = vec![0x7e, 0x7e];
        frame(words.iter().copied(), &mut line);
        assert_eq!(line[2..], *bytes);
        assert_eq!(deframe(&line), (vec![words.to_vec()], 0));
    }
}

#[test]
fn any_flipped_bit_loses_its_packet_and_not_the_next() {
    let ((_, bytes), (next_words, next_bytes)) = (PACKETS[1], PACKETS[0]);
    for bit in 0..8 * (bytes.len() - 1) {
        let mut line = [bytes, next_bytes].concat();
        line[bit / 8] ^= 1 << (bit % 8);
        let (packets, damaged) = deframe(&line);
        assert_eq!(packets, [next_words], "bit {bit}");
        assert!((1..=2).contains(&damaged), "bit {bit}");
    }
}

#[test]
fn short_and_odd_packets_are_counted_as_damaged() {
    let odd = [&b"123456789"[..], &[0x26, 0x39, 0xf4, 0xcb, 0x7e]].concat();
    assert_eq!(deframe(&[&odd[..], &[0, 0, 0, 0x7e], &odd].concat()), (vec![], 3));
}

#[test]
fn a_packet_is_noise_from_twice_the_length_of_the_queue() {
    for (words, packets, damaged) in [(2046, 1, 0), (2047, 0, 1)] {
        let mut line = Vec::new();
        frame(vec![1; words], &mut line);
        let found = deframe(&line);
        assert_eq!((found.0.len(), found.1), (packets, damaged));
    }
}

#[test]
fn commands_have_their_words() {
    let cases: [(_, _, &[u16]); 7] = [
        (Opcode::WriteRegisters, 3, &[0x0003, 0x5678]),
        (Opcode::ReadRegisters, 32, &[0x2020, 0x5678]),
        (Opcode::WriteMemory, MAX_COUNT, &[0x5fff, 0x5678, 0x1234]),
        (Opcode::ReadMemory, 0x100, &[0x6100, 0x5678, 0x1234]),
        (Opcode::Step, 0, &[0x8000, 0x5678]),
        (Opcode::WaitForFrame, 1, &[0xa001, 0x5678]),
        (Opcode::WaitUntilZero, 1, &[0xc001, 0x5678]),
    ];
    for (opcode, count, words) in cases {
        let command = Command { opcode, count, argument: 0x1234_5678 };
        assert_eq!(command.words().collect::<Vec<_>>(), words);
    }
}

#[test]
#[should_panic(expected = "several commands")]
fn a_count_never_spills_into_the_opcode() {
    let _ = Command { opcode: Opcode::Step, count: 8192, argument: 0 }.words();
}

#[test]
fn requests_have_their_words() {
    let request = Request { tag: 0xa5, fetch: 17, attach: true, offset: !0, acknowledged: 0x2abc };
    assert_eq!(request.words(), [0x83a5, 0x1fff, 0x0abc]);
    for (fetch, first) in [(0, 0), (1, 0x100), (8, 0x100), (512, 0x4000), (100_000, 0x7f00)] {
        assert_eq!(Request { fetch, ..Request::default() }.words(), [first, 0, 0]);
    }
}

#[test]
fn replies_have_their_fields() {
    let reply =
        Reply { tag: 0xa5, version: 1, attached: true, received: 2, executed: 3, offset: 4 };
    assert_eq!(Reply::parse(&[0x81a5, 2, 3, 4, 5, 6]), Some((reply, &[5, 6][..])));
    let reset = Reply { version: 127, attached: false, ..reply };
    assert_eq!(Reply::parse(&[0x7fa5, 2, 3, 4]), Some((reset, &[][..])));
    assert_eq!(Reply::parse(&[0x81a5, 2, 3]), None);
    assert_eq!((Reply::version_of(&[0x82ff]), Reply::version_of(&[])), (Some(2), None));
}
