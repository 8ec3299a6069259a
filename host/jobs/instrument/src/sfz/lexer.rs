//! Splitting SFZ text into tokens.

#[derive(Debug, PartialEq, Eq)]
pub enum Token<'a> {
    Header(&'a str),
    Opcode {
        name: &'a str,
        value: &'a str,
    },
    Define {
        name: &'a str,
        value: &'a str,
    },
    Include(&'a str),
    /// Text that is none of these.
    Stray(&'a str),
}

/// The text with every kind of line end as `\n`, and each comment as a space. Lines keep their
/// numbers.
pub fn without_comments(text: &str) -> String {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let (mut kept, mut rest) = (String::with_capacity(text.len()), &text[..]);
    while let Some(slash) = rest.find('/') {
        let (before, from_slash) = rest.split_at(slash);
        let length = match from_slash.as_bytes().get(1) {
            Some(b'/') => from_slash.find('\n').unwrap_or(from_slash.len()),
            Some(b'*') => from_slash[2..].find("*/").map_or(from_slash.len(), |end| end + 4),
            _ => 0,
        };
        kept.push_str(before);
        kept.push(if length == 0 { '/' } else { ' ' });
        kept.extend(from_slash[..length].matches('\n'));
        rest = &from_slash[length.max(1)..];
    }
    kept + rest
}

/// The tokens of one line that has no comments.
pub fn tokens(mut line: &str) -> impl Iterator<Item = Token<'_>> {
    std::iter::from_fn(move || {
        line = line.trim_start_matches(is_blank);
        let (token, rest) = (!line.is_empty()).then(|| first_token(line))?;
        line = rest;
        Some(token)
    })
}

fn first_token(text: &str) -> (Token<'_>, &str) {
    if let Some((name, rest)) = header(text) {
        (Token::Header(name), rest)
    } else if let Some(rest) = text.strip_prefix("#define") {
        let rest = rest.trim_start();
        let (name, rest) = rest.split_at(rest.find(is_blank).unwrap_or(rest.len()));
        let (value, rest) = value(rest);
        (Token::Define { name, value }, rest)
    } else if let Some(rest) = text.strip_prefix("#include") {
        let (path, rest) = value(rest);
        (Token::Include(path), rest)
    } else if let Some((name, rest)) = assignment(text) {
        let (value, rest) = value(rest);
        (Token::Opcode { name, value }, rest)
    } else {
        let (stray, rest) = text.split_at(next_token(text, 1));
        (Token::Stray(stray.trim_end()), rest)
    }
}

fn header(text: &str) -> Option<(&str, &str)> {
    let (name, rest) = word(text.strip_prefix('<')?.trim_start())?;
    Some((name, rest.strip_prefix('>')?))
}

fn assignment(text: &str) -> Option<(&str, &str)> {
    let (name, rest) = word(text)?;
    Some((name, rest.strip_prefix('=')?))
}

/// A name, and what follows it and any spaces.
fn word(text: &str) -> Option<(&str, &str)> {
    let end = text.find(|c: char| !c.is_ascii_alphanumeric() && !matches!(c, '_' | '$'));
    let (name, rest) = text.split_at(end.unwrap_or(text.len()));
    (!name.is_empty()).then(|| (name, rest.trim_start()))
}

/// A value may hold spaces, so it runs to its closing quote or else to the next token.
fn value(text: &str) -> (&str, &str) {
    let quoted = text.trim_start().strip_prefix('"').and_then(|inside| inside.split_once('"'));
    quoted.unwrap_or_else(|| {
        let (value, rest) = text.split_at(next_token(text, 0));
        (value.trim_matches(is_blank), rest)
    })
}

/// Where the next token starts, at `from` or later.
fn next_token(text: &str, from: usize) -> usize {
    let mut after_blank = false;
    for (index, character) in text.char_indices() {
        let rest = &text[index..];
        let starts_word = after_blank
            && (rest.starts_with("#define")
                || rest.starts_with("#include")
                || assignment(rest).is_some());
        if index >= from && (starts_word || header(rest).is_some()) {
            return index;
        }
        after_blank = is_blank(character);
    }
    text.len()
}

/// Old editors end a file with Ctrl-Z or with zeros, and joined files have byte-order marks inside.
fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\0' | '\x1a' | '\u{200b}' | '\u{feff}')
}
