//! Who holds each voice: a key, a pedal or nobody. It passes over one voice in a cycle.

use ferrotone_contract::CoreSpec;
use ferrotone_contract::module::midi::controllers::{
    ALL_NOTES_OFF, ALL_SOUND_OFF, RESET_CONTROLLERS, SUSTAIN,
};
use ferrotone_contract::module::{self, GROUP_BITS, LOUDNESS_BITS};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::parser::{self, Message};
use crate::ports::{Byte, Word};
use crate::shorthand::{block, constant};
use crate::voice::VoiceIndex;

/// Bits of the answer about one voice, above its channel.
pub const USED: i32 = 1 << 4;
pub const GATED: i32 = 1 << 5;
pub const ALIVE: i32 = 1 << 6;

// `hdl_gen` slices only at literal offsets.
const _: () = assert!(GROUP_BITS == 4 && LOUDNESS_BITS == 12);

/// The first five go over all the voices, and the others concern the selected one.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub enum Errand {
    /// Lifts the keys and pedals that a message says. The roster starts this by itself.
    Heed,
    /// Forgets every voice and pedal.
    Clear,
    /// Has the channel's voices of the group `argument` fade.
    Choke,
    /// Answers with the quietest voice that is alive, or is negative if there is room for another.
    Steal,
    /// Answers with a free voice, or else the one that has faded for longest.
    Claim,
    Look,
    /// Gives it to the message's key, in the group `argument`.
    Hold,
    /// Has it fade.
    Dismiss,
    /// It has lasted long enough to end with its key.
    Mature,
    /// Its loudness is `argument`. Zero frees it.
    Rate,
}

impl Errand {
    /// Gives each for its number, as `hdl_gen` has no casts.
    pub fn decoder() -> ROM<Self, 4> {
        use Errand::*;
        let all = [Heed, Clear, Choke, Steal, Claim, Look, Hold, Dismiss, Mature, Rate];
        ROM::new(all.map(|errand| (errand.into(), errand)).into())
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Entry {
    /// Zero if it is free. While it fades, this counts claims down from 255 to one.
    loudness: Bits<12>,
    group: Bits<4>,
    key: Byte,
    channel: Bits<4>,
    /// Its key is down.
    down: Bit,
    /// Its key or the pedal holds it.
    held: Bit,
    /// It stays gated even if nothing holds it.
    young: Bit,
    /// It is not fading, and so counts against the polyphony.
    alive: Bit,
}

/// What a message does to the voices that it concerns.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Effect {
    every_channel: Bit,
    one_key: Bit,
    lifts: Bit,
    pedalled: Bit,
    matures: Bit,
    dismisses: Bit,
}

#[derive(LogicBlock)]
pub struct Roster {
    pub clock: Signal<In, Clock>,
    /// High for one cycle when `message` is new. Only while `idle`, as are `select` and `start`.
    pub heard: Signal<In, Bit>,
    pub message: Signal<In, Message>,
    /// `argument` becomes `voice`.
    pub select: Signal<In, Bit>,
    pub voice: Signal<Out, VoiceIndex>,
    pub start: Signal<In, Bit>,
    pub errand: Signal<In, Errand>,
    /// Steady until the errand is done.
    pub argument: Signal<In, Word>,
    pub idle: Signal<Out, Bit>,
    pub answer: Signal<Out, Word>,
    /// The last errand was about `voice`, and left it held or young.
    pub gated: Signal<Out, Bit>,

    entries: RAM<Entry, 8>,
    pedals: DFF<Word>,
    selected: DFF<VoiceIndex>,
    doing: DFF<Errand>,
    effect: DFF<Effect>,
    is_wide: DFF<Bit>,
    /// The voice that is being read, and the one that has been.
    reading: DFF<Bit>,
    ahead: DFF<VoiceIndex>,
    writing: DFF<Bit>,
    here: DFF<VoiceIndex>,
    /// That one's entry a cycle later, as it was written.
    judging: DFF<Bit>,
    judged: DFF<Entry>,
    judged_voice: DFF<VoiceIndex>,
    least: DFF<Bits<13>>,
    quietest: DFF<VoiceIndex>,
    living: DFF<VoiceIndex>,
    entry: Signal<Local, Entry>,
    status: Signal<Local, Byte>,
    channel: Signal<Local, Bits<4>>,
    is_control: Signal<Local, Bit>,
    is_global: Signal<Local, Bit>,
    pedal: Signal<Local, Word>,
    last_voice: Constant<VoiceIndex>,
    polyphony: Constant<VoiceIndex>,
    sustain: Constant<Byte>,
    all_sound_off: Constant<Byte>,
    reset_controllers: Constant<Byte>,
    all_notes_off: Constant<Byte>,
    lost: Constant<Byte>,
    reset: Constant<Byte>,
    first_channel: Constant<Word>,
}

impl Roster {
    pub fn new(spec: &CoreSpec) -> Self {
        block! {
            last_voice: constant(spec.voices - 1),
            polyphony: constant(module::polyphony(spec)),
            sustain: constant(SUSTAIN.into()),
            all_sound_off: constant(ALL_SOUND_OFF.into()),
            reset_controllers: constant(RESET_CONTROLLERS.into()),
            all_notes_off: constant(ALL_NOTES_OFF.into()),
            lost: constant(parser::LOST.into()),
            reset: constant(parser::RESET.into()),
            first_channel: constant(1);
            clock heard message select voice start errand argument idle answer gated entries pedals
            selected doing effect is_wide reading ahead writing here judging judged judged_voice least
            quietest living entry status channel is_control is_global pedal
        }
    }
}

impl Logic for Roster {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, pedals, selected, doing, effect, is_wide, reading, ahead, writing);
        dff_setup!(self, clock, here, judging, judged, judged_voice, least, quietest, living);
        self.voice.next = self.selected.q.val();
        self.idle.next = !(self.reading.q.val() | self.writing.q.val() | self.judging.q.val());
        self.status.next = self.message.val().status;
        self.channel.next = self.status.val().get_bits::<4>(0);

        // The pass.
        self.entries.read_clock.next = self.clock.val();
        self.entries.read_address.next = self.ahead.q.val();
        self.ahead.d.next = self.ahead.q.val() + 1;
        if !self.is_wide.q.val() | (self.ahead.q.val() == self.last_voice.val()) {
            self.reading.d.next = false;
        }
        self.writing.d.next = self.reading.q.val();
        self.here.d.next = self.ahead.q.val();

        self.entry.next = self.entries.read_data.val();
        match self.doing.q.val() {
            Errand::Heed => {
                if (self.effect.q.val().every_channel
                    | (self.entry.val().channel == self.channel.val()))
                    & (!self.effect.q.val().one_key
                        | (self.entry.val().key == self.message.val().number))
                {
                    self.entry.next.down = self.entry.val().down & !self.effect.q.val().lifts;
                    self.entry.next.held = self.entry.val().held
                        & (self.entry.val().down | self.effect.q.val().pedalled);
                    self.entry.next.young = self.entry.val().young & !self.effect.q.val().matures;
                    self.entry.next.alive = self.entry.val().alive & !self.effect.q.val().dismisses;
                }
            }
            Errand::Clear => self.entry.next.loudness = 0.into(),
            Errand::Hold => {
                self.entry.next.loudness = 0xfff.into();
                self.entry.next.group = self.argument.val().get_bits::<4>(0);
                self.entry.next.key = self.message.val().number;
                self.entry.next.channel = self.channel.val();
                self.entry.next.down = true;
                self.entry.next.held = true;
                self.entry.next.young = true;
                self.entry.next.alive = true;
            }
            Errand::Claim => {
                if !self.entry.val().alive & ((self.entry.val().loudness & 0xfe) != 0) {
                    self.entry.next.loudness = (self.entry.val().loudness - 1) & 0xff;
                }
            }
            Errand::Mature => self.entry.next.young = false,
            Errand::Rate => self.entry.next.loudness = self.argument.val().get_bits::<12>(0),
            _ => {}
        }
        if (self.doing.q.val() == Errand::Clear)
            | (self.doing.q.val() == Errand::Dismiss)
            | ((self.doing.q.val() == Errand::Rate) & !self.argument.val().get_bits::<12>(0).any())
            | ((self.doing.q.val() == Errand::Choke)
                & (self.entries.read_data.val().channel == self.channel.val())
                & (self.entries.read_data.val().group == self.argument.val().get_bits::<4>(0)))
        {
            self.entry.next.down = false;
            self.entry.next.held = false;
            self.entry.next.young = false;
            self.entry.next.alive = false;
        }
        if self.entries.read_data.val().alive
            & !self.entry.val().alive
            & (self.doing.q.val() != Errand::Clear)
            & (self.doing.q.val() != Errand::Rate)
        {
            self.entry.next.loudness = 0xff.into();
        }
        self.entries.write_clock.next = self.clock.val();
        self.entries.write_address.next = self.here.q.val();
        self.entries.write_data.next = self.entry.val();
        self.entries.write_enable.next = self.writing.q.val();

        // The answer.
        self.judging.d.next = self.writing.q.val();
        self.judged_voice.d.next = self.here.q.val();
        if self.writing.q.val() {
            self.judged.d.next = self.entry.val();
        }
        if self.judging.q.val() & self.judged.q.val().alive {
            self.living.d.next = self.living.q.val() + 1;
        }
        if self.judging.q.val()
            & (self.judged.q.val().alive == (self.doing.q.val() == Errand::Steal))
            & (bit_cast::<13, 12>(self.judged.q.val().loudness) < self.least.q.val())
        {
            self.least.d.next = bit_cast::<13, 12>(self.judged.q.val().loudness);
            self.quietest.d.next = self.judged_voice.q.val();
        }
        self.gated.next =
            !self.is_wide.q.val() & (self.judged.q.val().held | self.judged.q.val().young);
        self.answer.next = bit_cast::<16, 4>(self.judged.q.val().channel)
            .replace_bit(4, self.judged.q.val().loudness.any())
            .replace_bit(5, self.gated.val())
            .replace_bit(6, self.judged.q.val().alive);
        if self.is_wide.q.val() {
            self.answer.next = bit_cast::<16, 8>(self.quietest.q.val()).replace_bit(
                15,
                (self.doing.q.val() == Errand::Steal)
                    & (self.living.q.val() < self.polyphony.val()),
            );
        }

        // What starts one.
        if self.select.val() {
            self.selected.d.next = self.argument.val().get_bits::<8>(0);
            self.is_wide.d.next = true;
        }
        if self.start.val() {
            self.doing.d.next = self.errand.val();
            self.is_wide.d.next = (self.errand.val() == Errand::Clear)
                | (self.errand.val() == Errand::Choke)
                | (self.errand.val() == Errand::Steal)
                | (self.errand.val() == Errand::Claim);
            self.reading.d.next = true;
            self.ahead.d.next = self.selected.q.val();
            if self.is_wide.d.val() {
                self.ahead.d.next = 0.into();
            }
            self.least.d.next = 0x1000.into();
            self.living.d.next = 0.into();
        }

        self.is_control.next = self.status.val().get_bits::<4>(4) == 0xb;
        self.is_global.next =
            (self.status.val() == self.lost.val()) | (self.status.val() == self.reset.val());
        self.pedal.next = self.first_channel.val() << self.channel.val();
        if self.heard.val() & self.status.val().get_bit(7) {
            self.doing.d.next = Errand::Heed;
            self.is_wide.d.next = true;
            self.reading.d.next = true;
            self.ahead.d.next = 0.into();
            self.effect.d.next.every_channel = self.is_global.val();
            self.effect.d.next.one_key = self.status.val().get_bits::<3>(5) == 4;
            self.effect.d.next.dismisses = (self.status.val() == self.reset.val())
                | (self.is_control.val() & (self.message.val().number == self.all_sound_off.val()));
            self.effect.d.next.matures = self.effect.d.val().dismisses
                | self.is_global.val()
                | (self.is_control.val() & (self.message.val().number >= self.all_notes_off.val()));
            self.effect.d.next.lifts = self.effect.d.val().matures | self.effect.d.val().one_key;
            self.effect.d.next.pedalled = (self.pedals.q.val() & self.pedal.val()).any();
            if self.is_control.val()
                & ((self.message.val().number == self.sustain.val())
                    | (self.message.val().number == self.reset_controllers.val()))
            {
                self.effect.d.next.pedalled = (self.message.val().number == self.sustain.val())
                    & ((self.message.val().value & 64) != 0);
                self.pedals.d.next = self.pedals.q.val() & (self.pedal.val() ^ 0xffff);
                if self.effect.d.val().pedalled {
                    self.pedals.d.next = self.pedals.q.val() | self.pedal.val();
                }
            }
            // A key that is struck again ends its last note, whatever the pedal.
            if self.effect.d.val().dismisses
                | self.is_global.val()
                | (self.status.val().get_bits::<4>(4) == 9)
            {
                self.effect.d.next.pedalled = false;
            }
        }
        if (self.heard.val() & self.is_global.val())
            | (self.reading.q.val() & (self.doing.q.val() == Errand::Clear))
        {
            self.pedals.d.next = 0.into();
        }
    }
}
