//! The events of one `MTrk` chunk.
//!
//! The usual library for this, midly, forgets running status at a meta event and then drops the
//! rest of the track in silence. Real files do that, and a lost note must be an error.

use super::Event;

pub(super) enum Item {
    Event(Event),
    /// Microseconds a quarter note.
    Tempo(u32),
    End,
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
                Some(Item::End) => track.ending = Ending::Marker,
                Some(item) => track.items.push((track.ticks, item)),
                None => {}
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
    fn timed_item(&mut self) -> Result<(usize, Option<Item>), Damaged> {
        Ok((self.quantity()?, self.item()?))
    }

    fn item(&mut self) -> Result<Option<Item>, Damaged> {
        let status = match self.unread.first() {
            Some(0x80..) => self.take(1)?[0],
            _ => self.running_status.ok_or(Damaged)?,
        };
        Ok(match status {
            0xFF => match (self.take(1)?[0], self.counted()?) {
                (0x2F, _) => Some(Item::End),
                (0x51, &[high, middle, low, ..]) => {
                    Some(Item::Tempo(u32::from_be_bytes([0, high, middle, low])))
                }
                _ => None,
            },
            0xF0 => Event::system_exclusive(self.counted()?).map(Item::Event),
            0xF7 => self.counted().map(|_| None)?,
            // System messages have no place in a file, but recorders leave them there.
            0xF1 | 0xF3 => self.take(1).map(|_| None)?,
            0xF2 => self.take(2).map(|_| None)?,
            0xF4.. => None,
            _ => {
                self.running_status = Some(status);
                let data = self.take(if matches!(status >> 4, 0xC | 0xD) { 1 } else { 2 })?;
                Event::channel_voice(status, data).map(Item::Event)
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
