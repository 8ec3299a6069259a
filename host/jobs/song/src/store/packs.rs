//! Nodes in the file. Each transaction appends one pack of them to an address space that is never
//! reused, and a node points only backwards, so no file can hold a cycle.

use std::collections::{BTreeMap, HashMap};

use super::{Store, checksum};
use crate::run::{Node, Run};
use crate::{Error, Result};

/// Marks the address of a draft: a node that exists only in memory.
const DRAFT: u64 = 1 << 63;
const CACHE_BYTES: usize = 16 << 20;
/// A prime, as addresses that lie near each other must not share a place.
const DECODED_NODES: u64 = 4093;

#[derive(Default)]
pub(super) struct Packs {
    drafts: Vec<Node>,
    cache: BTreeMap<u64, Vec<u8>>,
    cached_bytes: usize,
    /// The nodes that were last read, each at a place that its address gives.
    decoded: Vec<Option<(u64, Node)>>,
}

impl Packs {
    pub fn drop_drafts(&mut self) {
        self.drafts.clear();
    }

    fn keep(&mut self, start: u64, bytes: Vec<u8>) {
        if self.cached_bytes > CACHE_BYTES {
            self.cache.clear();
            self.cached_bytes = 0;
        }
        self.cached_bytes += bytes.len();
        self.cache.insert(start, bytes);
    }

    /// The pack that holds `address`, and its bytes from there on.
    fn cached(&self, address: u64) -> Option<(u64, &[u8])> {
        let (&start, bytes) = self.cache.range(..=address).next_back()?;
        let rest = bytes.get(usize::try_from(address - start).ok()?..)?;
        (!rest.is_empty()).then_some((start, rest))
    }
}

impl Run {
    pub fn is_draft(self) -> bool {
        self.address & DRAFT != 0
    }
}

impl Store {
    /// Gives `node` an address that lasts until the transaction ends.
    pub fn draft(&self, node: Node) -> u64 {
        let drafts = &mut self.packs.borrow_mut().drafts;
        drafts.push(node);
        DRAFT | (drafts.len() - 1) as u64
    }

    pub fn node(&self, address: u64) -> Result<Node> {
        match address & DRAFT {
            0 => self.decoded_node(address),
            _ => self
                .packs
                .borrow()
                .drafts
                .get((address ^ DRAFT) as usize)
                .copied()
                .ok_or_else(|| broken(address)),
        }
    }

    fn decoded_node(&self, address: u64) -> Result<Node> {
        let place = (address % DECODED_NODES) as usize;
        if let Some(&Some((known, node))) = self.packs.borrow().decoded.get(place)
            && known == address
        {
            return Ok(node);
        }
        let (_, node) = self.stored_node(address)?;
        let decoded = &mut self.packs.borrow_mut().decoded;
        decoded.resize(DECODED_NODES as usize, None);
        decoded[place] = Some((address, node));
        Ok(node)
    }

    /// A node in the file, after the address of its pack.
    pub fn stored_node(&self, address: u64) -> Result<(u64, Node)> {
        if let Some(found) = self.cached_node(address) {
            return found;
        }
        let sql = "SELECT address, checksum, nodes FROM packs WHERE address <= ?
                   ORDER BY address DESC LIMIT 1";
        let (start, _, bytes): (u64, u32, Vec<u8>) = self
            .find(sql, [address])?
            .filter(|(start, crc, bytes): &(_, _, Vec<_>)| checksum(&[*start], bytes) == *crc)
            .ok_or_else(|| broken(address))?;
        self.packs.borrow_mut().keep(start, bytes);
        self.cached_node(address).unwrap_or_else(|| Err(broken(address)))
    }

    fn cached_node(&self, address: u64) -> Option<Result<(u64, Node)>> {
        let packs = self.packs.borrow();
        let (start, bytes) = packs.cached(address)?;
        let decode = || {
            let mut node: Node = postcard::from_bytes(bytes).ok()?;
            for child in node.body.children_mut().filter(|child| **child != Run::SILENT) {
                *child = address.checked_sub(*child)?;
            }
            Some((start, node))
        };
        Some(decode().ok_or_else(|| broken(address)))
    }

    /// Writes the drafts that `runs` use as one pack, and points `runs` at the stored nodes.
    pub fn save<'a>(&self, runs: impl IntoIterator<Item = &'a mut Run>) -> Result<()> {
        let sql = "SELECT next_address, coalesce((SELECT address + length(nodes) FROM packs
                   ORDER BY address DESC LIMIT 1), 1) FROM project";
        let (start, first_free): (u64, u64) = self.get(sql, [])?;
        // New nodes among the old ones would change the audio of earlier entries.
        if !(first_free.max(1)..DRAFT / 2).contains(&start) {
            return Err(Error::Damaged(format!("its next free address is {start}")));
        }
        let packs = self.packs.borrow();
        let mut pack =
            Pack { drafts: &packs.drafts, start, bytes: Vec::new(), placed: HashMap::new() };
        for run in runs {
            run.address = pack.place(run.address);
        }
        if !pack.bytes.is_empty() {
            let row = (start, checksum(&[start], &pack.bytes), &pack.bytes);
            self.execute("INSERT INTO packs VALUES (?, ?, ?)", row)?;
            self.execute("UPDATE project SET next_address = ?", [pack.end()])?;
        }
        Ok(())
    }
}

struct Pack<'a> {
    drafts: &'a [Node],
    start: u64,
    bytes: Vec<u8>,
    placed: HashMap<u64, u64>,
}

impl Pack<'_> {
    fn end(&self) -> u64 {
        self.start + self.bytes.len() as u64
    }

    /// Appends a draft after its children, and returns its lasting address.
    fn place(&mut self, address: u64) -> u64 {
        if address & DRAFT == 0 {
            return address;
        }
        if let Some(&placed) = self.placed.get(&address) {
            return placed;
        }
        let mut node = self.drafts[(address ^ DRAFT) as usize];
        node.body.children_mut().for_each(|child| *child = self.place(*child));
        let placed = self.end();
        for child in node.body.children_mut().filter(|child| **child != Run::SILENT) {
            *child = placed.wrapping_sub(*child);
        }
        self.bytes = postcard::to_extend(&node, std::mem::take(&mut self.bytes))
            .expect("a vector always has room");
        self.placed.insert(address, placed);
        placed
    }
}

fn broken(address: u64) -> Error {
    Error::Damaged(format!("the link at address {address} is unreadable"))
}
