//! A track, in the form that pictures are drawn from.

use std::ops::Range;

use ferrotone_plot::{Lane, Mark};
use ferrotone_song::{Project, Region, RegionKind, Result, Track};

/// The peaks, regions and fades of some `frames` of a track, as far as `columns` can show them.
pub fn lane(project: &Project, track: &Track, frames: Range<u64>, columns: usize) -> Result<Lane> {
    let detail = frames.end.saturating_sub(frames.start) / columns.max(1) as u64;
    let regions = project.regions(track, frames.clone(), detail)?;
    Ok(Lane {
        label: track.name.clone(),
        peaks: project.peaks(track, frames, columns)?,
        marks: regions.into_iter().flat_map(marks).collect(),
    })
}

fn marks(Region { frames, kind, .. }: Region) -> impl Iterator<Item = (Range<u64>, Mark)> {
    let marks = match kind {
        RegionKind::Take { name, .. } => vec![Mark::Region(name)],
        RegionKind::FadeIn => vec![Mark::FadeIn],
        RegionKind::FadeOut => vec![Mark::FadeOut],
        RegionKind::CrossFade => vec![Mark::FadeOut, Mark::FadeIn],
        RegionKind::Mix => vec![Mark::Region("mix".into())],
        _ => vec![Mark::Region(String::new())],
    };
    marks.into_iter().map(move |mark| (frames.clone(), mark))
}
