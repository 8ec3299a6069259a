//! `ferrotone song takes` and `gc`

use ferrotone::song::{Song, Sweep, Take};
use serde_json::{Value, json};

use super::args::Target;
use crate::console::{self, count, size};
use crate::options::Options;

/// List the project's takes, or delete one that nothing uses
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone song takes demo.ferro")]
pub struct Takes {
    #[command(flatten)]
    target: Target,

    /// Delete this take, unless a song, the history or the clipboard uses it
    #[arg(long, value_name = "TAKE")]
    delete: Option<u64>,
}

impl Takes {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let project = self.target.open()?;
        if let Some(id) = self.delete {
            project.delete_take(id)?;
            return console::report(
                options,
                &json!({ "deleted": id }),
                format_args!("Deleted take {id}"),
            );
        }
        let song = project.song()?;
        let (unused, past) =
            (project.garbage(Sweep::Unused)?.takes, project.garbage(Sweep::History)?.takes);
        let (mut values, mut text) = (Vec::new(), String::new());
        for take in project.takes()? {
            let used_by = match (unused.contains(&take), past.contains(&take)) {
                (true, _) => "nothing",
                (_, true) => "history",
                _ => "song",
            };
            text += &format!("{}; used by {used_by}\n", line(&take, &song));
            let mut value = value(&take);
            value["used_by"] = used_by.into();
            values.push(value);
        }
        console::report(
            options,
            &values,
            if text.is_empty() { "There are no takes." } else { &text },
        )
    }
}

/// Remove the takes that nothing uses, and shrink the file
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone song gc demo.ferro --dry-run")]
pub struct Gc {
    #[command(flatten)]
    target: Target,

    /// Also give up every song's history and the clipboard, and the takes that only they use
    #[arg(long)]
    forget_history: bool,

    /// Only say what would be removed
    #[arg(short = 'n', long, conflicts_with = "yes")]
    dry_run: bool,

    /// Do not ask first
    #[arg(short, long)]
    yes: bool,
}

impl Gc {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let project = self.target.open()?;
        let (song, before) = (project.song()?, project.bytes()?);
        let garbage =
            project.garbage(if self.forget_history { Sweep::History } else { Sweep::Unused })?;
        let mut items: Vec<_> = garbage.takes.iter().map(|take| line(take, &song)).collect();
        if garbage.entries > 0 {
            items.push(format!("{} of history", count(garbage.entries, "step")));
        }
        if garbage.bridge_bytes > 0 {
            items.push(format!(
                "{} of bridges, which are built again when needed",
                size(garbage.bridge_bytes)
            ));
        }
        let list = |heading| match items.is_empty() {
            true => "There is nothing to remove.".into(),
            false => format!("{heading}:\n  {}", items.join("\n  ")),
        };
        let removes = !self.dry_run && (self.yes || !items.is_empty());
        let mut text = list("This would remove");
        let mut after = before;
        if removes {
            console::confirm(self.yes, &text)?;
            project.collect(&garbage)?;
            // A disk too full to shrink the file on may not let it be read either.
            after = project.bytes().unwrap_or(before);
            text = format!(
                "{}\nThe file went from {} to {}.",
                list("Removed"),
                size(before),
                size(after)
            );
        }
        let value = json!({
            "removed": removes,
            "takes": garbage.takes.iter().map(value).collect::<Vec<_>>(),
            "history_entries": garbage.entries,
            "bridge_bytes": garbage.bridge_bytes,
            "bytes": after,
        });
        console::report(options, &value, text)
    }
}

fn line(take: &Take, song: &Song) -> String {
    let Take { id, name, format, .. } = take;
    let (length, channels) = (song.clock(take.frames), count(take.channels as u64, "channel"));
    format!("take {id}: {name}, {length}, {channels}, {format}, {}", size(take.bytes()))
}

fn value(take: &Take) -> Value {
    json!({
        "id": take.id, "name": take.name, "origin": take.origin, "frames": take.frames,
        "channels": take.channels, "encoding": take.format.to_string(), "bytes": take.bytes(),
    })
}
