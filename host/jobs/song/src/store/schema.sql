CREATE TABLE project (
    rate INTEGER,
    bridge_threshold INTEGER NOT NULL,
    next_address INTEGER NOT NULL
);
CREATE TABLE clipboard (clips BLOB NOT NULL);
CREATE TABLE songs (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE,
    entry INTEGER NOT NULL
);
CREATE TABLE history (
    song INTEGER NOT NULL,
    entry INTEGER NOT NULL,
    parent INTEGER,
    redo INTEGER,
    time INTEGER NOT NULL,
    description TEXT NOT NULL,
    tracks BLOB NOT NULL,
    PRIMARY KEY (song, entry)
);
CREATE TABLE packs (address INTEGER PRIMARY KEY, checksum INTEGER NOT NULL, nodes BLOB NOT NULL);
CREATE TABLE takes (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL,
    origin INTEGER NOT NULL,
    channels INTEGER NOT NULL,
    format INTEGER NOT NULL,
    frames INTEGER NOT NULL
);
CREATE TABLE clusters (
    take INTEGER NOT NULL,
    number INTEGER NOT NULL,
    checksum INTEGER NOT NULL,
    samples BLOB NOT NULL,
    PRIMARY KEY (take, number)
);
CREATE TABLE summaries (
    take INTEGER NOT NULL,
    level INTEGER NOT NULL,
    page INTEGER NOT NULL,
    peaks BLOB NOT NULL,
    PRIMARY KEY (take, level, page)
);
CREATE TABLE recordings (take INTEGER PRIMARY KEY, song INTEGER NOT NULL, destination BLOB NOT NULL);
CREATE TABLE bridges (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    slices BLOB NOT NULL UNIQUE,
    checksum INTEGER NOT NULL,
    samples BLOB NOT NULL
);
CREATE TABLE bridge_links (
    run INTEGER NOT NULL,
    start INTEGER NOT NULL,
    end INTEGER NOT NULL,
    bridge INTEGER NOT NULL,
    PRIMARY KEY (run, start)
) WITHOUT ROWID;
