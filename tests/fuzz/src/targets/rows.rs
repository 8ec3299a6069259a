//! Changes to a project's rows. It follows `docs/project-format.md`, and uses none of our decoders.

use std::path::Path;

use anyhow::Result;
use fastrand::Rng;
use rusqlite::Connection;
use rusqlite::types::Value;

use crate::mutate::{Mutator, extreme, few, in_place, pick, scaled};

const TABLES: &str = "project clipboard songs history history packs packs takes takes clusters \
    summaries recordings bridges bridge_links sqlite_sequence";
const SEALED: [&str; 4] = ["tracks", "clips", "destination", "slices"];
const FLOATS: [f64; 8] = [0.0, 0.5, 0.5, -1.0, 1e30, 1e300, f64::INFINITY, f64::NAN];

pub fn change(path: &Path, mutator: &Mutator, random: &mut Rng) -> Result<()> {
    let db = Connection::open(path)?;
    db.execute_batch("PRAGMA synchronous = OFF; PRAGMA journal_mode = OFF; BEGIN")?;
    let changes = match random.u8(..3) {
        0 => graft(&db, random).map(|()| random.usize(..2))?,
        _ => few(random),
    };
    for _ in 0..changes {
        // A change that breaks a constraint is simply not made.
        let _ = change_row(&db, mutator, random);
    }
    let _ = mend_checksums(&db);
    Ok(db.execute_batch("COMMIT")?)
}

fn change_row(db: &Connection, mutator: &Mutator, random: &mut Rng) -> Result<()> {
    let table = pick(&Vec::from_iter(TABLES.split(' ')), random);
    let query = db.prepare(&format!("SELECT * FROM {table}"))?;
    let columns = Vec::from_iter(query.column_names());
    let mut rows = select(db, &format!("SELECT * FROM {table}"))?;
    // The last rows are those that the song is at.
    let Some(row) = rows.len().checked_sub(1 + scaled(rows.len(), random)) else { return Ok(()) };
    match random.u8(..12) {
        0 => drop(rows.remove(row)),
        1 => rows.push(rows[row].clone()),
        _ => {}
    }
    if let Some(row) = rows.get_mut(row) {
        let is_blob = |value: &Value| matches!(value, Value::Blob(_));
        let blob = row.iter().position(is_blob).filter(|_| random.bool());
        let column = blob.unwrap_or_else(|| random.usize(..columns.len()));
        change_value(&mut row[column], SEALED.contains(&columns[column]), mutator, random);
    }
    db.execute(&format!("DELETE FROM {table}"), [])?;
    let places = vec!["?"; columns.len()].join(", ");
    let mut insert = db.prepare(&format!("INSERT OR IGNORE INTO {table} VALUES ({places})"))?;
    rows.iter().try_for_each(|row| insert.execute(rusqlite::params_from_iter(row)).map(drop))?;
    Ok(())
}

fn change_value(value: &mut Value, sealed: bool, mutator: &Mutator, random: &mut Rng) {
    match (&mut *value, random.u8(..12)) {
        (_, 0) => *value = Value::Null,
        (_, 1) => {
            let others = [Value::Real(0.5), Value::Text("é\x1b".into()), Value::Blob(Vec::new())];
            *value = others[random.usize(..others.len())].clone();
        }
        (Value::Blob(bytes), kind) => {
            bytes.truncate(bytes.len().saturating_sub(if sealed { 4 } else { 0 }));
            let at = scaled(bytes.len(), random);
            match kind {
                ..6 => drop(bytes.splice(at..bytes.len().min(at + 1), varint(extreme(random)))),
                6..10 => in_place(bytes, random),
                _ => mutator.bytes(bytes, random),
            }
            if sealed {
                seal(bytes);
            }
        }
        (Value::Integer(number), ..7) => *number = number.wrapping_add(random.i64(-3..=3)),
        _ => *value = Value::Integer(extreme(random) as i64),
    }
}

/// What the next node must know of the one below it.
#[derive(Clone, Copy)]
struct Top {
    address: u64,
    frames: u64,
    height: u8,
    load: u8,
}

/// Piles new nodes on a span of the first take, often thousands of one kind, and makes them the
/// first track. Half the time they are honest about their height and load.
fn graft(db: &Connection, random: &mut Rng) -> Result<()> {
    let start: i64 = db.query_row("SELECT next_address FROM project", [], |row| row.get(0))?;
    let honest = random.bool();
    let usually = |usual: u64, random: &mut Rng| match random.u8(..10) {
        0 => extreme(random),
        _ => usual,
    };
    let node = |top: Top, fields: &[u64]| {
        let traits = if honest { [top.height, top.load] } else { [1, 1] };
        [&traits[..], &[0; 4], &Vec::from_iter(fields.iter().copied().flat_map(varint))].concat()
    };
    let frames = 1 + scaled(400, random) as u64;
    let mut top = Top { address: start as u64, frames, height: 0, load: 1 };
    let mut pack = node(top, &[0, usually(1, random), usually(0, random)]);
    for _ in 0..few(random) {
        let (kind, gain) = (random.u64(1..6), pick(&FLOATS, random));
        let ramp = [random.u64(..2), usually(0, random), usually(top.frames, random)];
        for _ in 0..=scaled(pick(&[4, 4, 64, 50_000], random), random) {
            let (below, address) = (top, start as u64 + pack.len() as u64);
            let child = address - below.address;
            top = Top { address, height: 0, load: below.load.saturating_add(1), ..below };
            let fields = match kind {
                1 => {
                    (top.height, top.load) = (below.height.saturating_add(1), below.load);
                    top.frames = below.frames.saturating_mul(2);
                    vec![kind, child, child, below.frames]
                }
                2 | 3 => {
                    top.load = top.load.saturating_add(below.load);
                    [&[kind, child, child][..], if kind == 2 { &ramp[..] } else { &[] }].concat()
                }
                _ => vec![kind, child],
            };
            pack.extend(node(top, &fields));
            pack.extend(if kind == 4 { gain.to_le_bytes().into() } else { Vec::new() });
        }
    }
    db.execute("INSERT INTO packs VALUES (?, 0, ?)", (start, &pack))?;
    db.execute("UPDATE project SET next_address = ?", [start + pack.len() as i64])?;

    let lane = (usually(top.address, random), usually(top.frames, random), usually(1, random), 1u8);
    let mut level = || if random.u8(..10) == 0 { pick(&FLOATS, random) as f32 } else { 0.0 };
    let mut tracks = vec![("", 0.0, 0.0, false, false, 0u64, Vec::new()); 16];
    tracks[0] = ("", level(), level(), false, false, 0, vec![lane]);
    tracks.truncate(usually(16, random) as usize);
    let mut bytes = postcard::to_allocvec(&tracks).expect("tuples always serialise");
    seal(&mut bytes);
    db.execute("UPDATE history SET tracks = ? WHERE entry = (SELECT entry FROM songs)", [bytes])?;
    Ok(())
}

fn mend_checksums(db: &Connection) -> Result<()> {
    // Each gives a row's key, then the numbers and the bytes that its checksum covers.
    for (table, columns) in [
        ("packs", "rowid, address, nodes FROM packs"),
        (
            "clusters",
            "c.rowid, take, number, channels, format, samples FROM clusters c, takes t WHERE t.id = take",
        ),
        ("bridges", "rowid, slices, samples FROM bridges"),
    ] {
        for row in select(db, &format!("SELECT {columns}"))? {
            let mut crc = crc32fast::Hasher::new();
            for (index, value) in row.iter().enumerate().skip(1) {
                match value {
                    Value::Integer(number) => crc.update(&number.to_le_bytes()),
                    Value::Blob(bytes) if index + 1 == row.len() => crc.update(bytes),
                    Value::Blob(sealed) => {
                        let own = sealed.last_chunk().copied().unwrap_or_default();
                        crc.update(&u64::from(u32::from_le_bytes(own)).to_le_bytes());
                    }
                    _ => {}
                }
            }
            let sql = format!("UPDATE {table} SET checksum = ? WHERE rowid = ?");
            db.execute(&sql, (crc.finalize(), &row[0]))?;
        }
    }
    Ok(())
}

fn select(db: &Connection, sql: &str) -> Result<Vec<Vec<Value>>> {
    let mut query = db.prepare(sql)?;
    let columns = query.column_count();
    let rows = query.query_map([], |row| (0..columns).map(|column| row.get(column)).collect())?;
    Ok(rows.collect::<Result<_, _>>()?)
}

fn seal(bytes: &mut Vec<u8>) {
    bytes.extend(crc32fast::hash(bytes).to_le_bytes());
}

fn varint(number: u64) -> Vec<u8> {
    postcard::to_allocvec(&number).expect("a number always serialises")
}
