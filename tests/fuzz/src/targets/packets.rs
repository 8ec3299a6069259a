//! Bytes from the line, as packets and replies.

use std::path::Path;

use anyhow::{Result, ensure};
use fastrand::Rng;
use ferrotone_contract::protocol::{Deframer, FLAG, Reply, frame};

use super::{Made, Target};
use crate::mutate::{Mutator, extreme, scaled};

struct Packets(Mutator);

pub fn packets(_: &Path) -> Made {
    let mut random = Rng::with_seed(0);
    let line = |_| {
        let mut line = Vec::new();
        for _ in 0..3 {
            let words = (0..scaled(600, &mut random)).map(|_| match random.u8(..3) {
                0 => extreme(&mut random) as u16,
                1 => 0x7d7e,
                _ => random.u16(..),
            });
            frame(words, &mut line);
        }
        line
    };
    Ok(Box::new(Packets(Mutator::new((0..50).map(line).collect(), Vec::new(), "~|}|}^|}]|}}|}~"))))
}

impl Target for Packets {
    fn input(&self, random: &mut Rng) -> Vec<u8> {
        self.0.mutant(random, Mutator::bytes)
    }

    fn run(&self, input: &[u8]) -> Result<()> {
        let mut deframer = Deframer::default();
        let mut deframe =
            |line: &[u8]| Vec::from_iter(line.iter().filter_map(|&b| deframer.push(b)));
        let mut packets = deframe(input);
        packets.extend(deframe(&[FLAG]));
        for packet in &packets {
            let payload = Reply::parse(packet).map(|(_, payload)| payload);
            assert_eq!(payload, packet.get(Reply::WORDS..));
        }
        // Whatever came before, whole packets get through again.
        packets.push(vec![1, 2, 3]);
        let mut line = Vec::new();
        packets.iter().for_each(|packet| frame(packet.iter().copied(), &mut line));
        assert_eq!(deframe(&line), packets);
        ensure!(packets.len() > 1, "{} packets are damaged, and none is whole", deframer.damaged());
        Ok(())
    }
}
