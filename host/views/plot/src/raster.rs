//! A picture as PNG.

use std::convert::Infallible;
use std::ops::Range;

use embedded_graphics::mono_font::MonoTextStyle;
use embedded_graphics::mono_font::iso_8859_1::FONT_7X13;
use embedded_graphics::pixelcolor::Rgb888;
use embedded_graphics::pixelcolor::raw::RawU24;
use embedded_graphics::prelude::*;
use embedded_graphics::primitives::{Polyline, PrimitiveStyle, Rectangle};
use embedded_graphics::text::Text;

use crate::picture::{Colour, Picture, Shape, WIDTH};

pub(crate) fn png(picture: &Picture) -> Vec<u8> {
    let size = Size::new(WIDTH as u32, picture.height as u32);
    let mut canvas = Canvas { size, pixels: vec![[0; 3]; (size.width * size.height) as usize] };
    let Ok(()) = picture.shapes.iter().try_for_each(|shape| canvas.paint(shape));

    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, size.width, size.height);
    encoder.set_color(png::ColorType::Rgb);
    let written = encoder.write_header().and_then(|mut writer| {
        writer.write_image_data(canvas.pixels.as_flattened())?;
        writer.finish()
    });
    written.expect("the pixels match the header, and writing to memory cannot fail");
    file
}

struct Canvas {
    size: Size,
    pixels: Vec<[u8; 3]>,
}

impl Canvas {
    fn paint(&mut self, shape: &Shape) -> Result<(), Infallible> {
        match shape {
            Shape::Box { x, y, colour } => self.fill(x, y, *colour),
            Shape::Columns { x, spans, colour } => {
                (*x..).zip(spans).try_for_each(|(x, y)| self.fill(&(x..x + 1), y, *colour))
            }
            Shape::Line { points, colour } => {
                let points: Vec<Point> = points.iter().copied().map(Point::from).collect();
                let stroke = PrimitiveStyle::with_stroke(rgb(*colour), 1);
                Polyline::new(&points).into_styled(stroke).draw(self)
            }
            Shape::Text { x, y, text, colour } => {
                let style = MonoTextStyle::new(&FONT_7X13, rgb(*colour));
                Text::new(text, Point::new(*x, *y), style).draw(self).map(drop)
            }
        }
    }

    fn fill(&mut self, x: &Range<i32>, y: &Range<i32>, colour: Colour) -> Result<(), Infallible> {
        let size = Size::new(x.len() as u32, y.len() as u32);
        self.fill_solid(&Rectangle::new(Point::new(x.start, y.start), size), rgb(colour))
    }
}

fn rgb(colour: Colour) -> Rgb888 {
    RawU24::new(colour).into()
}

impl OriginDimensions for Canvas {
    fn size(&self) -> Size {
        self.size
    }
}

impl DrawTarget for Canvas {
    type Color = Rgb888;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<Rgb888>>>(
        &mut self,
        dots: I,
    ) -> Result<(), Infallible> {
        let bounds = self.bounding_box();
        for Pixel(at, colour) in dots.into_iter().filter(|dot| bounds.contains(dot.0)) {
            self.pixels[(at.y * WIDTH + at.x) as usize] = [colour.r(), colour.g(), colour.b()];
        }
        Ok(())
    }
}
