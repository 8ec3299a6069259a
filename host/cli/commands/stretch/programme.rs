//! `stretch` on stems, in groups, or by zero-cross jumps.

use std::path::PathBuf;

use anyhow::{Context, ensure};
use ferrotone::program_play::{Groups, Stem, Stems, speed_to_fit};

use super::{Args, Report};
use crate::options::Options;
use crate::progress;
use crate::stretch_flags::Method;

impl Args {
    /// Whether the job is more than one file's channels stretched together.
    pub(super) fn is_programme(&self) -> bool {
        let has_stems = !self.more.is_empty() || (self.input.is_dir() && !self.stored);
        has_stems || !self.group.is_empty() || self.method == Some(Method::ZeroCross)
    }

    pub(super) fn stretch_programme(&self, options: &Options) -> anyhow::Result<Report> {
        ensure!(
            !self.in_core && !self.stored,
            "the core's splicer takes one sound, by PICOLA and in one group; drop --in-core or --stored"
        );
        let mut inputs: Vec<PathBuf> =
            [&self.input, &self.output].into_iter().chain(&self.more).cloned().collect();
        let output = inputs.pop().expect("there are two at least");
        let streams = self.method == Some(Method::ZeroCross) && self.to.is_none();
        let stems = if streams { Stems::stream } else { Stems::open }(&inputs, &output)?;
        let (info, list) = (stems.info().clone(), stems.list().to_vec());
        let (input_frames, rate) = (info.frames.unwrap_or(0), info.rate);
        let groups = Groups::new(&self.group, info.channels)?;
        let progress = &mut progress::watch_files("stretching");
        let mut report =
            Report { input_frames, rate, channels: info.channels, ..Report::default() };
        if self.method == Some(Method::ZeroCross) {
            ensure!(
                self.shift.pitch.is_none()
                    && self.map.is_none()
                    && !self.classic
                    && self.decimation.is_none(),
                "--pitch, --map, --classic and --decimation belong to --method picola, and the first two to --method auto too; drop them, or use one of those"
            );
            let speed = match self.to {
                Some(time) => speed_to_fit(input_frames, time.frames(rate), rate)
                    .with_context(|| self.failure())?,
                None => self.speed.or(self.bpm).unwrap_or(1.0),
            };
            let mut device = options.open()?;
            let jumps = stems.jump(&mut *device, &groups, speed, &self.jumps.settings(), progress);
            let jumps = jumps.with_context(|| self.failure())?;
            report.input_frames = jumps.input_frames;
            (report.frames, report.jumps) = (jumps.frames, Some(jumps));
        } else {
            let settings = self.settings(options, &info)?;
            let correlator = options.correlator(&self.spec(options)?)?;
            let work = stems.stretch(&correlator, &groups, &settings, progress);
            report.work = Some(work.with_context(|| self.failure())?);
            report.frames = settings.result_info(&info).frames.unwrap_or(0);
        }
        Ok(Report { stems: list, ..report })
    }
}

/// The lines that follow the summary: which channels each stem holds, and the jumps.
pub fn details(report: &Report) -> String {
    let line = |Stem { output, channels, .. }: &Stem| match (channels.start(), channels.end()) {
        (first, last) if first == last => format!("\nchannel {first}: {}", output.display()),
        (first, last) => format!("\nchannels {first}-{last}: {}", output.display()),
    };
    let stems = report.stems.iter().filter(|_| report.stems.len() > 1).map(line);
    stems.chain(report.jumps.iter().map(|jumps| format!("\n{jumps}"))).collect()
}
