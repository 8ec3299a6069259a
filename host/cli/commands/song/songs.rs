//! `ferrotone song new`, and the commands on a project's list of songs

use std::path::PathBuf;

use ferrotone::song::Project;
use ferrotone::units;
use serde_json::json;

use super::args::Target;
use crate::console;
use crate::options::Options;

/// Make a project file with one empty song
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone song new demo.ferro --rate 48000")]
pub struct New {
    /// The project file, which must not exist
    project: PathBuf,

    /// The sample rate [default: that of the first import]
    #[arg(long, value_name = "HZ", value_parser = units::sample_rate)]
    rate: Option<u32>,

    /// The song's name
    #[arg(long, value_name = "NAME", default_value = Project::FIRST_SONG)]
    song: String,
}

impl New {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        Project::create_named(&self.project, self.rate, &self.song)?;
        let file = self.project.display().to_string();
        let value = json!({ "project": file, "song": self.song, "rate": self.rate });
        console::report(options, &value, format_args!("Made {file}"))
    }
}

/// List a project's songs
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone song list demo.ferro")]
pub struct List {
    /// The project file
    project: PathBuf,
}

impl List {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let mut project = Target { project: self.project, song: None }.open()?;
        let (mut values, mut text) = (Vec::new(), String::new());
        for name in project.songs()? {
            project.select_song(&name)?;
            let song = project.song()?;
            let (frames, tracks) = (song.frames(), song.used_tracks().len() as u64);
            text += &format!(
                "{name:20} {:>10}  {}\n",
                song.clock(frames),
                console::count(tracks, "track")
            );
            values.push(json!({ "name": name, "frames": frames, "tracks": tracks }));
        }
        console::report(options, &values, text)
    }
}

/// Add an empty song to a project
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone song add demo.ferro b-side")]
pub struct Add {
    /// The project file
    project: PathBuf,
    /// The new song's name
    name: String,
}

impl Add {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        Target { project: self.project, song: None }.open()?.add_song(&self.name)?;
        done(options, "Added", &self.name)
    }
}

/// Copy a song within its project, where they share their audio, or into another
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ferrotone song duplicate demo.ferro radio-edit
  ferrotone song duplicate demo.ferro --to archive.ferro")]
pub struct Duplicate {
    #[command(flatten)]
    target: Target,
    /// The copy's name [default with --to: the song's own]
    #[arg(required_unless_present = "to")]
    name: Option<String>,
    /// The project that gets the copy, with the takes that it plays but no history
    #[arg(long, value_name = "PROJECT")]
    to: Option<PathBuf>,
}

impl Duplicate {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let name = self.target.work("Copying", |project| {
            let name = self.name.clone().unwrap_or(project.song()?.name);
            match self.to.clone() {
                Some(to) => {
                    project.copy_song_to(&Target { project: to, song: None }.open()?, &name)?
                }
                None => project.copy_song(&name)?,
            }
            anyhow::Ok(name)
        })?;
        done(options, "Copied to", &name)
    }
}

/// Give a song another name
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone song rename demo.ferro --song main a-side")]
pub struct Rename {
    #[command(flatten)]
    target: Target,
    /// The new name
    name: String,
}

impl Rename {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        self.target.open()?.rename_song(&self.name)?;
        done(options, "Renamed to", &self.name)
    }
}

/// Delete a song and its history; its takes stay until `song gc`
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone song delete demo.ferro radio-edit")]
pub struct Delete {
    /// The project file
    project: PathBuf,
    /// The song's name
    name: String,
    /// Do not ask first
    #[arg(short, long)]
    yes: bool,
}

impl Delete {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let project = Target { project: self.project, song: Some(self.name.clone()) }.open()?;
        console::confirm(
            self.yes,
            &format!("This deletes the song {} and its history.", self.name),
        )?;
        project.delete_song(&self.name)?;
        done(options, "Deleted", &self.name)
    }
}

fn done(options: &Options, verb: &str, name: &str) -> anyhow::Result<()> {
    console::report(options, &json!({ "song": name }), format_args!("{verb} the song {name}"))
}
