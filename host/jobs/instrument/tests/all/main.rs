//! The instrument library, through its public interface.

mod bank;
mod sfz_notes;
mod sfz_text;
mod soundfont;
mod support;
