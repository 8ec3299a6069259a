//! `bench` over several cores and loads.

use std::path::PathBuf;

use anyhow::{Context, ensure};
use ferrotone::audio::AtomicFile;
use ferrotone::core::CoreSpec;
use ferrotone::device::DeviceName;
use ferrotone::gateware::Plan;
use ferrotone::plot::{Bars, Format};

use super::{ESTIMATED, Report};
use crate::options::Options;
use crate::{console, progress};

const MOST_MEASUREMENTS: usize = 1000;

type Column = (&'static str, fn(&Report) -> String);

const COLUMNS: [Column; 10] = [
    ("lanes", |it| it.lanes.to_string()),
    ("decimation", |it| it.decimation.to_string()),
    ("min_pitch", |it| it.full_range.min_pitch.to_string()),
    ("max_pitch", |it| it.full_range.max_pitch.to_string()),
    ("voices", |it| it.voices_playing.to_string()),
    ("cycles", |it| it.full_range.cycles_per_search.to_string()),
    ("lane_use", |it| format!("{:.3}", it.full_range.lane_use)),
    ("searches_a_second", |it| format!("{:.0}", it.full_range.searches_per_second)),
    ("stretch_cycles", |it| it.stretch.cycles_per_search.to_string()),
    ("stretch_lane_use", |it| format!("{:.3}", it.stretch.lane_use)),
];

// Every combination of the lists is measured.
#[derive(clap::Args, Default, PartialEq)]
pub struct Sweep {
    /// Try cores with these numbers of lanes, such as 1,2,4
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = count)]
    lanes: Vec<usize>,

    /// Try cores with these decimations, such as 2,4,8
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = count)]
    decimation: Vec<usize>,

    /// Try cores with these ranges in hertz, such as 50-1000,80-400
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = pitches)]
    pitch_range: Vec<(u32, u32)>,

    /// Measure while this many voices play, such as 0,64,128 (not on the model)
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = count)]
    voices: Vec<usize>,

    /// Write the table to FILE as CSV
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,

    /// Draw the searches a second as an .svg or .png file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

fn count(text: &str) -> anyhow::Result<usize> {
    text.trim().parse().context("expected whole numbers, as in 1,2,4")
}

fn pitches(text: &str) -> anyhow::Result<(u32, u32)> {
    let ends = text.split_once("..").or(text.split_once('-'));
    let (low, high) = ends.context("expected two pitches, as in 50-1000")?;
    let [low, high] = [ferrotone::units::hertz(low)?, ferrotone::units::hertz(high)?];
    ensure!(low.fract() == 0.0 && high.fract() == 0.0, "give whole hertz");
    Ok((low as u32, high as u32))
}

/// `list`, or `usual` alone if it is empty.
fn or<T: Copy>(list: &[T], usual: T) -> Vec<T> {
    if list.is_empty() { vec![usual] } else { list.to_vec() }
}

impl Sweep {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        self.plot.as_deref().map(Format::of).transpose()?;
        let lists =
            [self.lanes.len(), self.decimation.len(), self.pitch_range.len(), self.voices.len()];
        let count = lists.into_iter().fold(1, |count, length| length.max(1).saturating_mul(count));
        ensure!(
            count <= MOST_MEASUREMENTS,
            "that is over {MOST_MEASUREMENTS} combinations; shorten the lists"
        );
        let loads = or(&self.voices, 0);
        let most_voices = loads.iter().copied().max().unwrap_or(0);
        ensure!(
            most_voices == 0 || options.device != DeviceName::Model,
            "the model cannot tell what voices cost a search; add --device sim"
        );

        let (cores, mut reports) = (self.cores(options)?, Vec::new());
        ensure!(
            cores.len() == 1 || options.trace.is_none(),
            "a trace holds one core; give one value of --lanes, --decimation and --pitch-range"
        );
        for core in cores {
            let mut wanted = options.device_options();
            wanted.core = core.or(wanted.core);
            let spec = wanted.core.clone().unwrap_or_else(|| options.hardware_spec());
            let mut device = wanted.open_core(&spec, &mut progress::Stages)?;
            let has = device.spec().voices;
            ensure!(
                most_voices <= has,
                "the core has {has} voices, not {most_voices}; ask for fewer"
            );
            for &voices in &loads {
                reports.push(Report::measure(&mut device, voices)?);
            }
        }

        if let Some(path) = &self.csv {
            let text = String::from_iter(cells(&reports).iter().map(|row| row.join(",") + "\n"));
            AtomicFile::write_whole(path, text)
                .with_context(|| format!("cannot write {}", path.display()))?;
        }
        self.plot.iter().try_for_each(|path| chart(&reports).picture().save(path))?;
        console::report(options, &reports, table(&reports))
    }

    /// The cores to try; `None` for the device's own. They lack the units that would only take
    /// room from the lanes.
    fn cores(&self, options: &Options) -> anyhow::Result<Vec<Option<CoreSpec>>> {
        if self.lanes.is_empty() && self.decimation.is_empty() && self.pitch_range.is_empty() {
            return Ok(vec![None]);
        }
        ensure!(
            matches!(options.device, DeviceName::Model | DeviceName::Simulator),
            "a board has the one core that was flashed; sweep only --voices, or use --device sim"
        );
        let (mut core, mut cores) = (options.hardware_spec(), Vec::new());
        (core.splicer, core.recorder, core.program_tracks) = (false, false, 0);
        let decimations = or(&self.decimation, core.decimation);
        let ranges = or(&self.pitch_range, (core.min_pitch, core.max_pitch));
        for lanes in or(&self.lanes, core.lanes) {
            for &decimation in &decimations {
                for &range in &ranges {
                    (core.lanes, core.decimation) = (lanes, decimation);
                    (core.min_pitch, core.max_pitch) = range;
                    Plan::new(&core).with_context(|| label(lanes, decimation, range))?;
                    cores.push(Some(core.clone()));
                }
            }
        }
        Ok(cores)
    }
}

fn label(lanes: usize, decimation: usize, (low, high): (u32, u32)) -> String {
    format!("{}, decimation {decimation}, {low}-{high} Hz", console::count(lanes as u64, "lane"))
}

/// The headings, and a row for each report.
fn cells(reports: &[Report]) -> Vec<[String; COLUMNS.len()]> {
    let rows = reports.iter().map(|report| COLUMNS.map(|(_, cell)| cell(report)));
    std::iter::once(COLUMNS.map(|(heading, _)| heading.to_owned())).chain(rows).collect()
}

fn table(reports: &[Report]) -> String {
    let line = |row: [String; COLUMNS.len()]| {
        let aligned = row
            .iter()
            .zip(COLUMNS)
            .map(|(cell, (heading, _))| format!("{cell:>0$}", heading.len().max(7)));
        Vec::from_iter(aligned).join("  ") + "\n"
    };
    let estimated =
        reports.iter().any(|report| !report.cycles_counted).then(|| format!("\n{ESTIMATED}"));
    cells(reports).into_iter().map(line).chain(estimated).collect()
}

fn chart(reports: &[Report]) -> Bars {
    let bar = |report: &Report| {
        let search = &report.full_range;
        let core = label(report.lanes, report.decimation, (search.min_pitch, search.max_pitch));
        (
            format!("{core}, {}", console::count(report.voices_playing as u64, "voice")),
            search.searches_per_second,
        )
    };
    let Report { board, clock_hz, cycles_counted, .. } = reports[0];
    let how = if cycles_counted { "counted" } else { "estimated" };
    Bars {
        title: format!("The correlator: {board} at {} MHz, {how}", f64::from(clock_hz) / 1e6),
        unit: "searches a second".into(),
        bars: reports.iter().map(bar).collect(),
    }
}
