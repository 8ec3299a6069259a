//! The events of one `MTrk` chunk.
//!
//! The usual library for this, midly, forgets running status at a meta event and then drops the
//! rest of the track in silence. Real files do that, and a lost note must be an error.

use super::{Event, exclusive};

pub(super) enum Item {
    Event(Event),
    /// Microseconds a quarter note.
    Tempo(u32),
    /// The track's later events go to this port.
    Port(u8),
    End,
}

/// What one event of the file comes to.
enum Read<'a> {
    Item(Item),
    Exclusive(&'a [u8]),
    Nothing,
}

/// What could be read of a track.
pub(super) struct Track {
    /// Each with its tick.
    pub items: Vec<(u64, Item)>,
    /// Its length.
    pub ticks: u64,
    /// How many bytes its whole events take.
    pub bytes: usize,
    pub ending: Ending,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    Marker,
    /// The bytes stop after a whole event.
    NoMarker,
    Damage,
}

impl Track {
    pub fn parse(bytes: &[u8]) -> Self {
        let mut track = Self { items: Vec::new(), ticks: 0, bytes: 0, ending: Ending::NoMarker };
        let mut reader = Reader { unread: bytes, running_status: None };
        while !reader.unread.is_empty() && track.ending == Ending::NoMarker {
            let Ok((wait, item)) = reader.timed_item() else {
                return Self { ending: Ending::Damage, ..track };
            };
            track.ticks += wait as u64;
            track.bytes = bytes.len() - reader.unread.len();
            match item {
                Read::Item(Item::End) => track.ending = Ending::Marker,
                Read::Item(item) => track.items.push((track.ticks, item)),
                Read::Exclusive(body) => exclusive::decode(body, &mut |event| {
                    track.items.push((track.ticks, Item::Event(event)))
                }),
                Read::Nothing => {}
            }
        }
        track
    }
}

/// The bytes stop in the middle of an event, or an event has no status.
struct Damaged;

struct Reader<'a> {
    unread: &'a [u8],
    running_status: Option<u8>,
}

impl<'a> Reader<'a> {
    /// The ticks before the next event, and the event if it matters.
    fn timed_item(&mut self) -> Result<(usize, Read<'a>), Damaged> {
        Ok((self.quantity()?, self.item()?))
    }

    fn item(&mut self) -> Result<Read<'a>, Damaged> {
        let status = match self.unread.first() {
            Some(0x80..) => self.take(1)?[0],
            _ => self.running_status.ok_or(Damaged)?,
        };
        Ok(match status {
            0xFF => match (self.take(1)?[0], self.counted()?) {
                (0x21, &[port, ..]) => Read::Item(Item::Port(port)),
                (0x2F, _) => Read::Item(Item::End),
                (0x51, &[high, middle, low, ..]) => {
                    Read::Item(Item::Tempo(u32::from_be_bytes([0, high, middle, low])))
                }
                _ => Read::Nothing,
            },
            0xF0 => Read::Exclusive(self.counted()?),
            0xF7 => self.counted().map(|_| Read::Nothing)?,
            // System messages have no place in a file, but recorders leave them there.
            0xF1 | 0xF3 => self.take(1).map(|_| Read::Nothing)?,
            0xF2 => self.take(2).map(|_| Read::Nothing)?,
            0xF4.. => Read::Nothing,
            _ => {
                self.running_status = Some(status);
                let data = self.take(if matches!(status >> 4, 0xC | 0xD) { 1 } else { 2 })?;
                Event::channel_voice(status, data)
                    .map_or(Read::Nothing, |event| Read::Item(Item::Event(event)))
            }
        })
    }

    fn take(&mut self, count: usize) -> Result<&'a [u8], Damaged> {
        self.unread.split_off(..count).ok_or(Damaged)
    }

    fn counted(&mut self) -> Result<&'a [u8], Damaged> {
        let count = self.quantity()?;
        self.take(count)
    }

    /// A variable-length quantity: up to four bytes of seven bits each.
    fn quantity(&mut self) -> Result<usize, Damaged> {
        let mut value = 0;
        for _ in 0..4 {
            let byte = self.take(1)?[0];
            value = value << 7 | usize::from(byte & 0x7F);
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(Damaged)
    }
}
