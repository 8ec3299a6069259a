//! Runs the virtual board on a pseudo-terminal.

use std::io::{self, BufRead};
use std::path::Path;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::time::Duration;

use ferrotone::audio::{AudioInfo, Narrowed, Reader, SampleFormat, Writer};
use ferrotone::core::module;
use ferrotone::gateware::Top;
use ferrotone::sim::{BoardOptions, Server, VirtualBoard};

use super::Serve;
use crate::options::Options;
use crate::{bank, console, interrupt, sampler};

impl Serve {
    pub(super) fn run(self, options: &Options) -> anyhow::Result<()> {
        self.output.as_deref().into_iter().for_each(interrupt::abandon_if_stream);
        let bank =
            self.bank.as_deref().map(|path| anyhow::Ok((bank::open(path)?, path))).transpose()?;
        let spec = match &bank {
            Some((bank, path)) => bank::core(options, bank, path)?,
            None => options.plan()?.spec().clone(),
        };
        let song = self.midi.as_deref().map(sampler::open_midi).transpose()?;
        let input = self.input.as_deref().map(|path| stereo(path, spec.sample_rate));
        let mut input = input.transpose()?.unwrap_or_default();
        let mut board_options = BoardOptions::default();
        board_options.fault_rate = self.faults;
        board_options.seed = self.seed;
        board_options.usb_latency = self.usb_latency.map(|time| Duration::from_millis(time.into()));
        board_options.loopback = self.loopback;
        board_options.netlist = self.netlist;
        board_options.trace = options.trace.clone();
        board_options.trace_window = options.trace_window.clone();
        board_options.trace_scope = options.trace_scope.clone();
        if let Some((bank, _)) = &bank {
            board_options.flash =
                [vec![0xff; module::flash_places(&spec)[0]], bank.image()].concat();
        }
        let board = VirtualBoard::open_with(
            &Top::new(&spec)?,
            &board_options,
            &mut crate::progress::Stages,
        )?;
        if let (Some((bank, _)), Some(song), Some(path)) = (&bank, song, &self.output) {
            return super::alone::play(
                options,
                board,
                bank::cable(bank, &song.score).0,
                &spec,
                path,
            );
        }
        let info = AudioInfo::new(spec.sample_rate, 2 * board.audio_buses(), SampleFormat::I16);
        let mut output = self.output.map(|path| Writer::create(path, &info)).transpose()?;

        let mut server = Server::new(board)?;
        let stop = interrupt::flag();
        console::report(options, &serde_json::json!({ "port": server.path() }), server.path())?;
        console::note(format_args!("a virtual {}; Ctrl-C stops it", spec.hardware().title));
        let buttons = self.buttons.then(lines_of_input);
        while !stop.load(Ordering::Relaxed) {
            server.turn()?;
            match buttons.as_ref().map(Receiver::try_recv) {
                Some(Ok(line)) => press(server.board(), line.trim())?,
                Some(Err(TryRecvError::Disconnected)) => break,
                _ => {}
            }
            let heard = server.exchange_audio(&mut input)?;
            output.iter_mut().try_for_each(|output| output.write(&heard))?;
        }
        output.map(Writer::finish).transpose()?;
        if self.faults > 0.0 {
            console::note(format_args!("{} faults injected", server.board().faults_injected()));
        }
        Ok(())
    }
}

/// A file's first two channels; a mono file goes to both.
fn stereo(path: &Path, rate: u32) -> anyhow::Result<Vec<[i16; 2]>> {
    let audio = Narrowed::read(Reader::open_seekable(path)?)?.into_audio(path.display());
    if audio.info.channels > 2 {
        console::warn(format_args!("{}: only the first two channels are played", path.display()));
    }
    if audio.info.rate != rate {
        let (name, its_rate) = (path.display(), audio.info.rate);
        console::warn(format_args!("{name} is at {its_rate} Hz and will play at {rate} Hz"));
    }
    let frames = audio.samples.chunks(audio.info.channels);
    Ok(frames.map(|frame| [frame[0], *frame.get(1).unwrap_or(&frame[0])]).collect())
}

fn press(board: &mut VirtualBoard, button: &str) -> anyhow::Result<()> {
    match button {
        "reset" => board.press_reset()?,
        "trigger" => board.press_trigger()?,
        "" => {}
        other => console::warn(format_args!("there is no `{other}` button; type reset or trigger")),
    }
    Ok(())
}

fn lines_of_input() -> Receiver<String> {
    let (sender, lines) = mpsc::channel();
    std::thread::spawn(move || {
        let lines = io::stdin().lock().split(b'\n').map_while(Result::ok);
        lines
            .map(|line| String::from_utf8_lossy(&line).into_owned())
            .try_for_each(|line| sender.send(line))
    });
    lines
}
