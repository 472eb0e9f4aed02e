//! The drawing surface, its colours, and text that is cut to fit.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Axis;
use crate::analysis::results::MissionResults;
use crate::text::printable;

pub(super) const WIDTH: i32 = 960;
pub(super) const MARGIN: i32 = 16;
pub(super) const LINE_HEIGHT: i32 = 16;
/// The height of the title and the line under it.
pub(super) const HEADER: i32 = 60;

pub(super) const INK: RGBColor = RGBColor(26, 26, 26);
pub(super) const MUTED: RGBColor = RGBColor(90, 90, 90);
pub(super) const GRID: RGBColor = RGBColor(224, 224, 224);
/// Dark blue and lighter orange differ in every kind of colour vision, and in grey.
pub(super) const BLUE: RGBColor = RGBColor(0, 76, 140);
pub(super) const ORANGE: RGBColor = RGBColor(222, 125, 0);

pub(super) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

pub(in crate::report) struct Picture {
    pub title: String,
    pub svg: String,
}

#[derive(Clone, Copy)]
pub(super) struct Font {
    pixels: f64,
    colour: RGBColor,
    bold: bool,
    align: HPos,
}

pub(super) const TEXT: Font = Font { pixels: 13.0, colour: INK, bold: false, align: HPos::Left };
pub(super) const SMALL: Font = Font { pixels: 12.0, colour: MUTED, ..TEXT };
pub(super) const STRONG: Font = Font { bold: true, ..TEXT };

impl Font {
    pub fn right(self) -> Self {
        Self { align: HPos::Right, ..self }
    }

    pub fn centred(self) -> Self {
        Self { align: HPos::Center, ..self }
    }

    pub fn style(self) -> TextStyle<'static> {
        // The SVG backend divides sizes by this factor.
        const BACKEND_SCALE: f64 = 1.24;
        let weight = if self.bold { FontStyle::Bold } else { FontStyle::Normal };
        let family = FontFamily::Name("Helvetica, Arial, sans-serif");
        FontDesc::new(family, self.pixels * BACKEND_SCALE, weight)
            .color(&self.colour)
            .pos(Pos::new(self.align, VPos::Center))
    }

    /// A generous estimate, since the reader's fonts are not known.
    pub fn width(self, text: &str) -> i32 {
        let ems = |c: char| match c {
            'i' | 'j' | 'l' | 'f' | 't' | 'r' | 'I' | ' ' | ',' | '.' | ':' | '(' | ')' | '-' => {
                0.34
            }
            'm' | 'w' | 'M' | 'W' | '@' | '%' => 0.93,
            c if c.is_uppercase() => 0.72,
            c if c.is_ascii() => 0.58,
            c if unicode_width::UnicodeWidthChar::width(c) == Some(2) => 1.05,
            _ => 0.66,
        };
        (text.chars().map(ems).sum::<f64>() * self.pixels * if self.bold { 1.08 } else { 1.0 })
            .ceil() as i32
    }

    /// Breaks text into at most `most` lines of `width` pixels; an ellipsis marks a cut.
    pub fn lines(self, text: &str, width: i32, most: usize) -> Vec<String> {
        let text = printable(text);
        let (mut lines, mut rest) = (Vec::new(), text.trim());
        while !rest.is_empty() && lines.len() < most {
            let ends = rest.char_indices().skip(1).map(|(at, _)| at).chain([rest.len()]);
            let fitting = ends
                .take_while(|&end| self.width(&rest[..end]) <= width)
                .last()
                .unwrap_or(rest.len());
            let is_last = lines.len() + 1 == most;
            let space = rest[..fitting].rfind(' ').filter(|_| fitting < rest.len() && !is_last);
            let (line, later) = rest.split_at(space.unwrap_or(fitting));
            let mut line = line.to_owned();
            if is_last && !later.is_empty() {
                line.pop();
                line.push('…');
            }
            lines.push(line);
            rest = later.trim_start();
        }
        lines
    }

    /// Draws lines centred on the height of a point.
    pub fn draw(self, area: &Area<'_>, lines: &[impl AsRef<str>], (x, y): (i32, i32)) -> Drawn {
        let top = y - LINE_HEIGHT * (lines.len() as i32 - 1) / 2;
        (0..).zip(lines).try_for_each(|(at, line)| {
            area.draw_text(line.as_ref(), &self.style(), (x, top + at * LINE_HEIGHT))
        })
    }
}

/// A chart travels without its report, so its title says if its figures rest on fits.
pub(super) fn title<'a>(
    hazard: &str,
    missions: impl IntoIterator<Item = &'a MissionResults>,
    subject: &str,
) -> String {
    let is_fitted = missions.into_iter().any(|mission| mission.solver_error.is_some());
    format!("{hazard}{}: {subject}", if is_fitted { " (approximate)" } else { "" })
}

/// Draws under a title and a line of explanation, in a body of the given height.
pub(super) fn picture(
    title: String,
    explanation: &str,
    body: i32,
    draw: impl FnOnce(&Area<'_>) -> Drawn,
) -> Picture {
    let mut svg = String::new();
    let paint = |svg: &mut String| {
        let area = SVGBackend::with_string(svg, (WIDTH as u32, (HEADER + body) as u32))
            .into_drawing_area();
        area.fill(&WHITE)?;
        for (font, text, y) in
            [(Font { pixels: 16.0, ..STRONG }, &*title, 20), (SMALL, explanation, 42)]
        {
            font.draw(&area, &font.lines(text, WIDTH - 2 * MARGIN, 1), (MARGIN, y))?;
        }
        draw(&area.margin(HEADER, 0, 0, 0))?;
        area.present()
    };
    paint(&mut svg).expect("drawing into a string cannot fail");
    Picture { title, svg }
}

/// Draws the grid and both axes of a plot.
pub(super) fn mesh(chart: &mut ChartContext<'_, SVGBackend<'_>, Cartesian2d<Axis, Axis>>) -> Drawn {
    chart.configure_mesh().bold_line_style(GRID).axis_style(MUTED).label_style(SMALL.style()).draw()
}
