//! `#include` and `#define`, which leave a stream of headers and opcodes.

use std::collections::HashMap;
use std::fmt::{self, Display};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::lexer::{self, Token};
use super::paths::{Finder, folder_of, identity};
use crate::Error;
use crate::limits::{
    MAX_DESCRIPTION_BYTES, MAX_INCLUDE_DEPTH, MAX_INCLUDES, MAX_NAME_BYTES, MAX_VALUE_BYTES,
};

/// A line of a file.
#[derive(Clone)]
pub struct Place {
    file: Rc<Path>,
    line: usize,
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}, line {}", self.file.display(), self.line)
    }
}

pub enum Statement<'a> {
    Header(&'a str),
    Opcode { name: &'a str, value: &'a str },
    Stray(&'a str),
}

/// Hands each statement of `path`, and of the files that it includes, to `sink`. Names are in lower
/// case, and variables are expanded.
pub fn run(
    path: &Path,
    bytes: Option<&[u8]>,
    sink: impl FnMut(Statement, &Place) -> Result<(), Error>,
) -> Result<(), Error> {
    let root = bytes.map_or_else(|| Text::read(path), |bytes| Text::decode(path, bytes));
    let root = Rc::new(root.map_err(|message| Error::at(path.display(), message))?);
    Preprocessor {
        folder: folder_of(path),
        sink,
        finder: Finder::default(),
        texts: HashMap::new(),
        variables: HashMap::new(),
        open: Vec::new(),
        includes: 0,
        bytes: root.file_bytes as u64,
    }
    .scan(root)
}

struct Text {
    path: Rc<Path>,
    identity: PathBuf,
    content: String,
    /// Its size on the disk, with its comments.
    file_bytes: usize,
}

impl Text {
    fn read(path: &Path) -> Result<Self, String> {
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(MAX_DESCRIPTION_BYTES + 1).read_to_end(&mut bytes))
            .map_err(|error| error.to_string())?;
        Self::decode(path, &bytes)
    }

    fn decode(path: &Path, bytes: &[u8]) -> Result<Self, String> {
        if bytes.len() as u64 > MAX_DESCRIPTION_BYTES {
            return Err(too_much_text());
        }
        Ok(Self {
            path: path.into(),
            identity: identity(path),
            content: lexer::without_comments(&encoding_rs::UTF_8.decode(bytes).0),
            file_bytes: bytes.len(),
        })
    }
}

struct Preprocessor<'a, F> {
    folder: &'a Path,
    sink: F,
    finder: Finder,
    /// Files by their includer and spelling: mappings include the same few thousands of times.
    texts: HashMap<(Rc<Path>, String), Rc<Text>>,
    variables: HashMap<String, String>,
    open: Vec<Rc<Text>>,
    includes: usize,
    bytes: u64,
}

impl<F: FnMut(Statement, &Place) -> Result<(), Error>> Preprocessor<'_, F> {
    fn scan(&mut self, text: Rc<Text>) -> Result<(), Error> {
        self.open.push(text.clone());
        for (index, line) in text.content.lines().enumerate() {
            let place = Place { file: text.path.clone(), line: index + 1 };
            for token in lexer::tokens(line) {
                self.handle(token, &place)?;
            }
        }
        self.open.pop();
        Ok(())
    }

    fn handle(&mut self, token: Token, place: &Place) -> Result<(), Error> {
        match token {
            Token::Header(name) => {
                let name = self.expand(name, place)?.to_ascii_lowercase();
                (self.sink)(Statement::Header(&name), place)
            }
            Token::Opcode { name, value } => {
                let name = self.expand(name, place)?.to_ascii_lowercase();
                let value = self.expand(value, place)?;
                (self.sink)(Statement::Opcode { name: &name, value: &value }, place)
            }
            Token::Define { name, value }
                if name.starts_with('$') && name.len() <= MAX_NAME_BYTES =>
            {
                let value = self.expand(value, place)?;
                self.variables.insert(name.to_owned(), value);
                Ok(())
            }
            Token::Define { name: text, .. } | Token::Stray(text) => {
                (self.sink)(Statement::Stray(text), place)
            }
            Token::Include(spelling) => {
                let spelling = self.expand(spelling, place)?;
                let text =
                    self.include(spelling, place).map_err(|message| Error::at(place, message))?;
                self.spend(text.content.len(), place)?;
                self.scan(text)
            }
        }
    }

    fn include(&mut self, spelling: String, place: &Place) -> Result<Rc<Text>, String> {
        self.includes += 1;
        if self.includes > MAX_INCLUDES {
            return Err(format!(
                "there are more than {MAX_INCLUDES} includes; split the instrument"
            ));
        }
        let key = (place.file.clone(), spelling);
        if !self.texts.contains_key(&key) {
            // Paths count from the main file. Some authors count from the including one.
            let path = [self.folder, folder_of(&place.file)]
                .into_iter()
                .find_map(|folder| self.finder.find(folder, &key.1))
                .ok_or_else(|| {
                    format!(
                        "the included file \"{}\" is missing; restore it or correct the path",
                        key.1
                    )
                })?;
            let text =
                Text::read(&path).map_err(|message| format!("{}: {message}", path.display()))?;
            // Comments cost nothing later, but each new spelling reads them again.
            self.bytes += text.file_bytes.saturating_sub(text.content.len()) as u64;
            self.texts.insert(key.clone(), Rc::new(text));
        }
        let text = self.texts[&key].clone();
        if self.open.iter().any(|open| open.identity == text.identity) {
            Err(format!("the includes loop: \"{}\" includes itself; remove this line", key.1))
        } else if self.open.len() > MAX_INCLUDE_DEPTH {
            Err(format!("includes nest more than {MAX_INCLUDE_DEPTH} deep; flatten them"))
        } else {
            Ok(text)
        }
    }

    /// Replaces each variable, taking the longest name that fits. An unknown one stays as it is.
    fn expand(&mut self, mut text: &str, place: &Place) -> Result<String, Error> {
        let mut expanded = String::new();
        while let Some(dollar) = text.find('$').filter(|_| expanded.len() <= MAX_VALUE_BYTES) {
            let (before, rest) = text.split_at(dollar);
            let lengths = (2..=rest.len().min(MAX_NAME_BYTES)).rev();
            let mut known = lengths
                .filter_map(|length| Some((length, &self.variables.get(rest.get(..length)?)?[..])));
            let (length, value) = known.next().unwrap_or((1, "$"));
            expanded.extend([before, value]);
            text = &rest[length..];
            self.spend(value.len().max(MAX_NAME_BYTES), place)?;
        }
        if expanded.len() + text.len() > MAX_VALUE_BYTES {
            return Err(Error::at(
                place,
                format!("a value is longer than {MAX_VALUE_BYTES} bytes; shorten it"),
            ));
        }
        Ok(expanded + text)
    }

    fn spend(&mut self, bytes: usize, place: &Place) -> Result<(), Error> {
        self.bytes += bytes as u64;
        if self.bytes > MAX_DESCRIPTION_BYTES {
            return Err(Error::at(place, too_much_text()));
        }
        Ok(())
    }
}

fn too_much_text() -> String {
    format!(
        "the instrument comes to more than {} MiB of text; split it",
        MAX_DESCRIPTION_BYTES >> 20
    )
}
