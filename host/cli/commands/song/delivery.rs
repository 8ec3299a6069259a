//! The flags of `song export` that say what a file is made into.

use std::path::PathBuf;

use anyhow::{Context, ensure};
use ferrotone::audio::{Picture, SampleFormat, Tag};
use ferrotone::song::Delivery;
use ferrotone::units::{self, Time};

/// Podcast directories ask for far less, and FLAC can hold no more.
const MAX_COVER_BYTES: u64 = 15 << 20;

#[derive(clap::Args)]
#[group(id = "delivery")]
pub struct DeliveryFlags {
    /// The depth [default: the widest of the tracks]
    #[arg(long, value_enum)]
    depth: Option<Depth>,

    /// Dither before rounding to that depth
    #[arg(long)]
    dither: bool,

    /// The sample rate [default: the project's]
    #[arg(long, value_name = "HZ", value_parser = units::sample_rate)]
    rate: Option<u32>,

    /// Mix the channels to one
    #[arg(long)]
    mono: bool,

    /// Bring the mix to this loudness, limiting peaks if gain alone cannot
    #[arg(long, value_name = "LUFS", conflicts_with = "stems")]
    #[arg(allow_hyphen_values = true, value_parser = units::loudness)]
    loudness: Option<f64>,

    /// Keep true peaks under this level [default with --loudness: -1]
    #[arg(long, value_name = "DB", conflicts_with = "stems")]
    #[arg(allow_hyphen_values = true, value_parser = units::decibels)]
    true_peak: Option<f64>,

    /// The bit rate of MP3 or Opus, in kilobits a second [default in stereo: 192, or 128 for Opus]
    #[arg(long, value_name = "KBPS", value_parser = units::kilobits)]
    bitrate: Option<u32>,

    /// The title tag
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,

    /// The artist tag
    #[arg(long, value_name = "TEXT")]
    artist: Option<String>,

    /// The album tag
    #[arg(long, value_name = "TEXT")]
    album: Option<String>,

    /// Any other tag, such as date=2026 or genre=Podcast; may be repeated
    #[arg(long, value_name = "NAME=TEXT", value_parser = tag)]
    tag: Vec<Tag>,

    /// A JPEG or PNG file for the cover
    #[arg(long, value_name = "FILE")]
    cover: Option<PathBuf>,

    /// Write broadcast WAV, with a time stamp and the loudness
    #[arg(long)]
    broadcast: bool,

    /// The time of day at which the song starts, for that stamp [default: midnight]
    #[arg(long, value_name = "TIME", requires = "broadcast")]
    origin: Option<Time>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Depth {
    #[value(name = "16")]
    Bits16,
    #[value(name = "24")]
    Bits24,
    #[value(name = "32")]
    Bits32,
    Float,
}

fn tag(text: &str) -> Result<Tag, &'static str> {
    let parts =
        text.split_once('=').filter(|(name, value)| !name.trim().is_empty() && !value.is_empty());
    let (name, value) = parts.ok_or("write a name, = and a text, such as date=2026")?;
    // These are other programs' names for tags that players know.
    let known = match name.to_ascii_lowercase().replace(['_', '-', ' '], "").as_str() {
        "track" | "tracknumber" => "TRACKNUMBER",
        "disc" | "discnumber" => "DISCNUMBER",
        "albumartist" => "ALBUMARTIST",
        "year" => "DATE",
        "publisher" => "LABEL",
        _ => name.trim(),
    };
    Ok(Tag::new(known, value))
}

impl DeliveryFlags {
    pub fn delivery(&self) -> anyhow::Result<Delivery> {
        let mut delivery = Delivery::default();
        delivery.format = self.depth.map(|depth| match depth {
            Depth::Bits16 => SampleFormat::I16,
            Depth::Bits24 => SampleFormat::I24,
            Depth::Bits32 => SampleFormat::I32,
            Depth::Float => SampleFormat::F32,
        });
        delivery.dither = self.dither;
        delivery.rate = self.rate;
        delivery.mono = self.mono;
        delivery.loudness = self.loudness;
        delivery.true_peak = self.true_peak;
        delivery.kilobits = self.bitrate;
        delivery.broadcast = self.broadcast.then(|| self.origin.unwrap_or(Time::ZERO));
        let named = [("title", &self.title), ("artist", &self.artist), ("album", &self.album)];
        let named =
            named.into_iter().filter_map(|(name, text)| Some(Tag::new(name, text.as_ref()?)));
        delivery.metadata.tags = named.chain(self.tag.iter().cloned()).collect();
        if let Some(path) = &self.cover {
            let name = path.display();
            let about = path.metadata().with_context(|| name.to_string())?;
            ensure!(
                about.is_file() && about.len() <= MAX_COVER_BYTES,
                "{name}: a cover is a file of at most {} MiB; make it smaller",
                MAX_COVER_BYTES >> 20
            );
            let cover =
                Picture::front_cover(std::fs::read(path).with_context(|| name.to_string())?);
            let cover = cover.with_context(|| format!("{name}: not a JPEG or PNG; convert it"))?;
            delivery.metadata.pictures.push(cover);
        }
        Ok(delivery)
    }
}
