//! Tokens to messages.

use ferrotone_contract::CoreSpec;
use ferrotone_contract::module::midi::{self, BROKEN, PRESS, RELEASE};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::inlet::Token;
use crate::ports::{Byte, Sink};
use crate::shorthand::{block, constant};
use crate::trimmed::Trimmed;

/// What a message's status is besides a channel's: the master volume, a lost cable and a reset.
pub const VOLUME: u8 = 0xf0;
pub const LOST: u8 = 0xfe;
pub const RESET: u8 = 0xff;

// `hdl_gen` slices only at literal offsets.
const _: () = assert!(BROKEN == 0x100 && PRESS == 0x101 && RELEASE == 0x102);

/// A status of zero is no message. A note-on without velocity has become a note-off.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Message {
    pub status: Byte,
    /// The data byte before the last, if there are two.
    pub number: Byte,
    pub value: Byte,
}

#[derive(LogicBlock)]
pub struct Parser {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    /// High for one cycle in each frame.
    pub starting: Signal<In, Bit>,
    pub tokens: Sink<Token>,
    /// Takes a token, if there is one.
    pub listen: Signal<In, Bit>,
    /// High two cycles later. `message` then holds until the next `listen`.
    pub heard: Signal<Out, Bit>,
    pub message: Signal<Out, Message>,

    token: DFF<Token>,
    steps: DFF<Bits<2>>,
    said: DFF<Message>,
    /// The running status, or zero.
    status: DFF<Byte>,
    datum: DFF<Byte>,
    has_datum: DFF<Bit>,
    /// A message has begun, and not ended.
    midway: DFF<Bit>,
    sensing: DFF<Bit>,
    /// Frames since the last token, up to `patience`.
    quiet: Trimmed<16>,
    /// The pattern that a system-exclusive message is like so far, and how far that is.
    maker: DFF<Bits<2>>,
    place: DFF<Bits<4>>,
    is_alike: DFF<Bit>,
    /// For each of those, the next byte's mask above its value.
    patterns: ROM<Bits<16>, 6>,
    octet: Signal<Local, Byte>,
    fits: Signal<Local, Bit>,
    patience: Constant<Bits<16>>,
    button_key: Constant<Byte>,
    button_velocity: Constant<Byte>,
    volume: Constant<Byte>,
    lost: Constant<Byte>,
    reset: Constant<Byte>,
}

impl Parser {
    pub fn new(spec: &CoreSpec) -> Self {
        // In the order that two bits of their first bytes give.
        let patterns = [midi::GS_RESET, midi::XG_RESET, midi::GM_RESET, midi::MASTER_VOLUME];
        let words = patterns.into_iter().flat_map(|pattern| {
            let word = |&(value, mask): &(u8, u8)| u16::from_be_bytes([mask | 0x80, value]);
            (0..16).map(move |place| pattern.get(place).map_or(0xfff7, word).to_bits())
        });
        let patience = midi::patience(spec);
        block! {
            patterns: words.into(),
            quiet: Trimmed::new(patience.ilog2() + 1),
            patience: constant(patience as usize),
            button_key: constant(midi::BUTTON_KEY.into()),
            button_velocity: constant(midi::BUTTON_VELOCITY.into()),
            volume: constant(VOLUME.into()),
            lost: constant(LOST.into()),
            reset: constant(RESET.into());
            clock clear starting tokens listen heard message token steps said status datum has_datum
            midway sensing maker place is_alike octet fits
        }
    }
}

impl Logic for Parser {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, token, steps, said, status, datum, has_datum, midway, sensing);
        dff_setup!(self, clock, quiet, maker, place, is_alike);
        self.message.next = self.said.q.val();
        self.heard.next = self.steps.q.val().get_bit(1);
        self.steps.d.next = self.steps.q.val() << 1;

        // With nothing to hear, the token is a timing clock, which does nothing.
        self.tokens.ready.next = self.listen.val();
        if self.starting.val() & (self.quiet.q.val() != self.patience.val()) {
            self.quiet.d.next = self.quiet.q.val() + 1;
        }
        if self.listen.val() {
            self.steps.d.next = 1.into();
            self.token.d.next = 0xf8.into();
            if self.tokens.valid.val() {
                self.token.d.next = self.tokens.data.val();
                self.quiet.d.next = 0.into();
            } else if (self.quiet.q.val() == self.patience.val())
                & (self.sensing.q.val() | self.midway.q.val())
            {
                self.token.d.next = 0x100.into();
            }
        }

        self.octet.next = self.token.q.val().get_bits::<8>(0);
        if !self.place.q.val().any() {
            self.maker.d.next = bit_cast::<2, 1>(self.octet.val().get_bits::<1>(1));
            if self.octet.val().get_bit(5) {
                self.maker.d.next = self.octet.val().get_bits::<2>(0) | 2;
            }
        }
        self.patterns.address.next =
            (bit_cast::<6, 2>(self.maker.d.val()) << 4) | bit_cast::<6, 4>(self.place.q.val());
        self.fits.next = self.is_alike.q.val()
            & ((self.octet.val() & self.patterns.data.val().get_bits::<8>(8))
                == self.patterns.data.val().get_bits::<8>(0));

        if self.steps.q.val().get_bit(0) {
            self.said.d.next.status = 0.into();
            self.said.d.next.number = self.datum.q.val();
            self.said.d.next.value = self.octet.val();
            if self.token.q.val().get_bit(8)
                & (self.octet.val().get_bit(0) != self.octet.val().get_bit(1))
            {
                self.said.d.next.number = self.button_key.val();
                self.said.d.next.value = self.button_velocity.val();
                self.said.d.next.status = 0x80.into();
                if self.octet.val().get_bit(0) {
                    self.said.d.next.status = 0x90.into();
                }
            } else if self.token.q.val().get_bit(8) | (self.octet.val() == 0xff) {
                self.status.d.next = 0.into();
                self.midway.d.next = false;
                self.sensing.d.next = false;
                self.said.d.next.status = self.reset.val();
                if self.token.q.val().get_bit(8) {
                    self.said.d.next.status = self.lost.val();
                }
            } else if self.octet.val().get_bits::<5>(3) == 0x1f {
                self.sensing.d.next = self.sensing.q.val() | (self.octet.val() == 0xfe);
            } else if self.octet.val().get_bit(7) {
                self.status.d.next = self.octet.val();
                self.has_datum.d.next = false;
                self.midway.d.next = true;
                self.place.d.next = 0.into();
                self.is_alike.d.next = true;
                // The data of the other system messages are passed over.
                if (self.octet.val().get_bits::<4>(4) == 0xf) & (self.octet.val() != 0xf0) {
                    self.status.d.next = 0.into();
                    self.midway.d.next = false;
                }
                if (self.status.q.val() == 0xf0) & self.fits.val() {
                    self.said.d.next.value = self.datum.q.val();
                    self.said.d.next.status = self.reset.val();
                    if self.maker.q.val() == 3 {
                        self.said.d.next.status = self.volume.val();
                    }
                }
            } else if self.status.q.val().get_bit(7) {
                self.datum.d.next = self.octet.val();
                self.place.d.next = self.place.q.val() + 1;
                self.is_alike.d.next = self.fits.val();
                self.has_datum.d.next = true;
                self.midway.d.next = true;
                if (self.status.q.val() != 0xf0)
                    & (self.has_datum.q.val() | (self.status.q.val().get_bits::<3>(5) == 6))
                {
                    self.has_datum.d.next = false;
                    self.midway.d.next = false;
                    self.said.d.next.status = self.status.q.val();
                    if (self.status.q.val().get_bits::<4>(4) == 9) & !self.octet.val().any() {
                        self.said.d.next.status = self.status.q.val() & 0x8f;
                    }
                }
            }
        }

        if self.clear.val() {
            self.steps.d.next = 0.into();
            self.status.d.next = 0.into();
            self.midway.d.next = false;
            self.sensing.d.next = false;
        }
    }
}
