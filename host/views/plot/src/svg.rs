//! A picture as SVG.

use std::fmt::{self, Display, Formatter};

use crate::picture::{GLYPH_WIDTH, Picture, Shape, WIDTH};

pub(crate) struct Document<'a>(pub(crate) &'a Picture);

impl Display for Document<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let Picture { title, height, shapes } = self.0;
        // The characters of monospaced fonts are three fifths of their size wide.
        let font_size = f64::from(GLYPH_WIDTH) / 0.6;
        write!(out, r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" "#)?;
        write!(out, r#"width="{WIDTH}" height="{height}" "#)?;
        writeln!(out, r#"font-family="monospace" font-size="{font_size:.1}">"#)?;
        writeln!(out, "<title>{}</title>", escaped(title))?;
        shapes.iter().try_for_each(|shape| element(out, shape))?;
        writeln!(out, "</svg>")
    }
}

fn element(out: &mut Formatter, shape: &Shape) -> fmt::Result {
    match shape {
        Shape::Box { x, y, colour } => {
            write!(out, r#"<rect x="{}" y="{}" "#, x.start, y.start)?;
            writeln!(out, r##"width="{}" height="{}" fill="#{colour:06x}"/>"##, x.len(), y.len())
        }
        Shape::Line { points, colour } => {
            write!(out, r##"<polyline fill="none" stroke="#{colour:06x}" points=""##)?;
            points.iter().try_for_each(|(x, y)| write!(out, "{x},{y} "))?;
            writeln!(out, r#""/>"#)
        }
        // One outline rather than many strokes, which would shimmer when scaled.
        Shape::Columns { x, spans, colour } => {
            write!(out, r##"<path fill="#{colour:06x}" d="M{x} {}"##, spans[0].end)?;
            spans.iter().try_for_each(|span| write!(out, "V{}h1", span.start))?;
            spans.iter().rev().try_for_each(|span| write!(out, "V{}h-1", span.end))?;
            writeln!(out, r#"z"/>"#)
        }
        Shape::Text { x, y, text, colour } => {
            writeln!(
                out,
                r##"<text x="{x}" y="{y}" fill="#{colour:06x}">{}</text>"##,
                escaped(text)
            )
        }
    }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
