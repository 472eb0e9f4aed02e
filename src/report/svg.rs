//! Parts of an SVG image, with all text escaped, and the frame that every picture has.

use std::fmt::Write;

use plotters::style::RGBColor;
use plotters::style::text_anchor::HPos;

use super::font::{FAMILY, Font, LINE_HEIGHT, SMALL, STRONG};
use crate::text::escaped;

/// On an A4 page, text of 12 pixels then has 7.5 points.
pub(super) const WIDTH: i32 = 824;
pub(super) const MARGIN: i32 = 12;
/// The most that fits an A4 page under its title and a heading.
pub(super) const PAGE_HEIGHT: i32 = 980;
const TITLE: Font = Font { pixels: 16.0, ..STRONG };

pub(super) type Point = (i32, i32);

pub(super) struct Picture {
    pub title: String,
    pub svg: String,
}

#[derive(Clone, Default)]
pub(super) struct Svg(String);

/// How a shape is outlined and filled.
#[derive(Clone, Copy)]
pub(super) struct Pen {
    pub colour: RGBColor,
    pub thickness: f32,
    pub is_dashed: bool,
    pub fill: Option<RGBColor>,
}

impl Pen {
    pub const fn new(colour: RGBColor, thickness: f32) -> Self {
        Self { colour, thickness, is_dashed: false, fill: None }
    }

    pub const fn filled(self, fill: RGBColor) -> Self {
        Self { fill: Some(fill), ..self }
    }

    pub const fn dashed(self) -> Self {
        Self { is_dashed: true, ..self }
    }
}

impl std::fmt::Display for Pen {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            r#"fill="{}" stroke="{}""#,
            self.fill.map_or("none".to_owned(), hex),
            hex(self.colour)
        )?;
        if self.thickness != 1.0 {
            write!(f, r#" stroke-width="{}""#, self.thickness)?;
        }
        f.write_str(if self.is_dashed { r#" stroke-dasharray="5 4""# } else { "" })
    }
}

fn hex(RGBColor(red, green, blue): RGBColor) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

impl Svg {
    /// Writes lines downwards from `top`, and gives the height below them.
    pub fn text(&mut self, font: Font, lines: &[impl AsRef<str>], (x, top): Point) -> i32 {
        let anchor = match font.align {
            HPos::Left => "",
            HPos::Center => r#" text-anchor="middle""#,
            HPos::Right => r#" text-anchor="end""#,
        };
        let (weight, colour) =
            (if font.bold { r#" font-weight="bold""# } else { "" }, hex(font.colour));
        for (row, line) in (0..).zip(lines) {
            let (y, size, line) =
                (top + LINE_HEIGHT * row + 12, font.pixels, escaped(line.as_ref()));
            _ = write!(
                self.0,
                r#"<text x="{x}" y="{y}" font-size="{size}" fill="{colour}"{weight}{anchor}>{line}</text>"#
            );
        }
        top + LINE_HEIGHT * lines.len() as i32
    }

    pub fn path(&mut self, pen: Pen, course: std::fmt::Arguments<'_>) {
        _ = write!(self.0, r#"<path d="{course}" {pen}/>"#);
    }

    pub fn rectangle(&mut self, pen: Pen, (x, y): Point, (width, height): Point, radius: i32) {
        _ = write!(
            self.0,
            r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" rx="{radius}" {pen}/>"#
        );
    }

    pub fn circle(&mut self, pen: Pen, (x, y): Point, radius: i32) {
        _ = write!(self.0, r#"<circle cx="{x}" cy="{y}" r="{radius}" {pen}/>"#);
    }

    /// The head of an arrow that arrives at a point, going one step of `(across, down)`.
    pub fn arrowhead(&mut self, colour: RGBColor, (x, y): Point, (across, down): Point) {
        let (back_x, back_y) = (x - 8 * across, y - 8 * down);
        let [(ax, ay), (bx, by)] =
            [4, -4].map(|side| (back_x + side * down, back_y + side * across));
        self.path(
            Pen::new(colour, 1.0).filled(colour),
            format_args!("M{x} {y}L{ax} {ay}L{bx} {by}Z"),
        );
    }

    pub fn place(&mut self, part: &Svg, (x, y): Point) {
        _ = write!(self.0, r#"<g transform="translate({x} {y})">{}</g>"#, part.0);
    }

    /// Places a part turned to read upwards.
    pub fn place_upright(&mut self, part: &Svg, (x, y): Point) {
        _ = write!(self.0, r#"<g transform="translate({x} {y}) rotate(-90)">{}</g>"#, part.0);
    }

    /// Draws something that shows a text under the pointer.
    pub fn hinted(&mut self, hint: &str, draw: impl FnOnce(&mut Svg)) {
        _ = write!(self.0, "<g><title>{}</title>", escaped(hint));
        draw(self);
        self.0 += "</g>";
    }

    /// An unseen area that shows a text under the pointer.
    pub fn hint(&mut self, hint: &str, (x, y): Point, (width, height): Point) {
        let title = escaped(hint);
        _ = write!(
            self.0,
            r#"<rect class="hint" x="{x}" y="{y}" width="{width}" height="{height}" fill-opacity="0"><title>{title}</title></rect>"#
        );
    }

    /// Takes the content of a whole image.
    pub fn from_image(image: &str) -> Self {
        let content = image.split_once('>').and_then(|(_, rest)| rest.rsplit_once("</svg>"));
        Self(content.map_or("", |(content, _)| content).to_owned())
    }

    /// The whole picture: this body of some height, under a title and an explanation.
    pub fn framed(&self, title: String, explanation: &str, height: i32) -> Picture {
        // A line this long needs slack for a reader whose font is wider than Arial.
        let (mut all, room) = (Svg::default(), WIDTH * 15 / 16 - MARGIN);
        let mut top = 8;
        for line in TITLE.lines(&title, room, 4) {
            top = all.text(TITLE, &[line], (MARGIN, top)) + 5;
        }
        top = all.text(SMALL, &SMALL.lines(explanation, room, 5), (MARGIN, top)) + 10;
        all.place(self, (0, top));
        let (height, content) = (top + height, all.0);
        let svg = format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" font-family="{FAMILY}"><rect width="{WIDTH}" height="{height}" fill="#fff"/>{content}</svg>"##
        );
        Picture { title, svg: svg + "\n" }
    }
}
