//! MIDI input from the ports of ALSA's sequencer.

use std::ffi::{c_int, c_long, c_uint};
use std::ptr::null_mut;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::SyncSender;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::library::{Alsa, NONBLOCK, Object, Structure, text};
use crate::Error;
use crate::backend::{choose_port, unavailable};
use crate::keyboard::KIND;

const OPEN_INPUT: c_int = 2;
/// Capabilities: direct, and by subscription.
const READABLE: c_uint = 1 << 0 | 1 << 5;
const WRITABLE: c_uint = 1 << 1 | 1 << 6;
const MIDI_APPLICATION: c_uint = 1 << 1 | 1 << 20;
/// Its ports are the timer and announcements.
const SYSTEM_CLIENT: c_int = 0;
const POLL: Duration = Duration::from_millis(1);
const LONGEST_EVENT: usize = 256;

/// An open MIDI input, which sends its bytes on until it is dropped.
pub struct MidiPort {
    stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl MidiPort {
    pub fn open(name: Option<&str>, bytes: SyncSender<u8>) -> Result<(Self, String), Error> {
        let mut client = Client::open(Alsa::get(KIND)?).map_err(unavailable(KIND))?;
        let (label, source) = choose_port(name, client.sources())?;
        client.connect(source).map_err(unavailable(KIND))?;
        let stop = Arc::<AtomicBool>::default();
        let stopped = stop.clone();
        let thread = thread::spawn(move || {
            client.alsa.hush();
            let mut buffer = [0; LONGEST_EVENT];
            while !stopped.load(Relaxed) {
                match client.event(&mut buffer) {
                    // Waiting for room could hold up the closing of the port for ever.
                    Some(message) => message.iter().for_each(|&byte| _ = bytes.try_send(byte)),
                    None => thread::sleep(POLL),
                }
            }
        });
        Ok((Self { stop, thread: Some(thread) }, label))
    }
}

impl Drop for MidiPort {
    fn drop(&mut self) {
        self.stop.store(true, Relaxed);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

struct Client {
    alsa: &'static Alsa,
    handle: Object,
    /// Turns events into a cable's bytes. Null until a port is connected.
    decoder: Object,
}

// SAFETY: both objects may be used from any one thread at a time.
unsafe impl Send for Client {}

impl Client {
    fn open(alsa: &'static Alsa) -> Result<Self, String> {
        let mut handle = null_mut();
        // SAFETY: the handle is used only once it is open.
        unsafe {
            alsa.check((alsa.snd_seq_open)(
                &mut handle,
                c"default".as_ptr(),
                OPEN_INPUT,
                NONBLOCK,
            ))?;
            (alsa.snd_seq_set_client_name)(handle, c"ferrotone".as_ptr());
        }
        Ok(Self { alsa, handle, decoder: null_mut() })
    }

    /// The label, client and port of everything that can be listened to.
    fn sources(&self) -> Vec<(String, [c_int; 2])> {
        let (alsa, mut found) = (self.alsa, Vec::new());
        // SAFETY: the handle is open, and the structures have the sizes that the library gives.
        unsafe {
            let mut room = [(alsa.snd_seq_client_info_sizeof)(), (alsa.snd_seq_port_info_sizeof)()]
                .map(Structure::new);
            let [client, port] = room.each_mut().map(Structure::object);
            (alsa.snd_seq_client_info_set_client)(client, SYSTEM_CLIENT);
            while (alsa.snd_seq_query_next_client)(self.handle, client) >= 0 {
                let owner = (alsa.snd_seq_client_info_get_client)(client);
                (alsa.snd_seq_port_info_set_client)(port, owner);
                (alsa.snd_seq_port_info_set_port)(port, -1);
                while (alsa.snd_seq_query_next_port)(self.handle, port) >= 0 {
                    if (alsa.snd_seq_port_info_get_capability)(port) & READABLE == READABLE {
                        let device = text((alsa.snd_seq_client_info_get_name)(client));
                        let name = text((alsa.snd_seq_port_info_get_name)(port));
                        let number = (alsa.snd_seq_port_info_get_port)(port);
                        found.push((format!("{device}:{name} {owner}:{number}"), [owner, number]));
                    }
                }
            }
        }
        found
    }

    fn connect(&mut self, [client, port]: [c_int; 2]) -> Result<(), String> {
        let (alsa, name) = (self.alsa, c"input".as_ptr());
        // SAFETY: the handle is open, and the decoder is used only once it is made.
        unsafe {
            alsa.check((alsa.snd_midi_event_new)(LONGEST_EVENT, &mut self.decoder))?;
            (alsa.snd_midi_event_no_status)(self.decoder, 1);
            let own =
                (alsa.snd_seq_create_simple_port)(self.handle, name, WRITABLE, MIDI_APPLICATION);
            alsa.check((alsa.snd_seq_connect_from)(self.handle, alsa.check(own)?, client, port))?;
        }
        Ok(())
    }

    /// The bytes of the next event that has arrived; none if it is not MIDI.
    fn event<'a>(&self, buffer: &'a mut [u8]) -> Option<&'a [u8]> {
        let (alsa, mut event, room) = (self.alsa, null_mut(), buffer.len() as c_long);
        // SAFETY: a port is connected, and the event is valid until the next is asked for.
        let length = unsafe {
            ((alsa.snd_seq_event_input)(self.handle, &mut event) >= 0).then(|| {
                (alsa.snd_midi_event_decode)(self.decoder, buffer.as_mut_ptr(), room, event)
            })?
        };
        Some(&buffer[..length.max(0) as usize])
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        // SAFETY: each is open, and is not used again.
        unsafe {
            if !self.decoder.is_null() {
                (self.alsa.snd_midi_event_free)(self.decoder);
            }
            (self.alsa.snd_seq_close)(self.handle);
        }
    }
}
