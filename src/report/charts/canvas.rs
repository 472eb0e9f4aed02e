//! The surface that `plotters` draws on, and what all plots share.

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{Pos, VPos};

use super::axis::Axis;
use crate::report::font::{BLUE, FAMILY, Font, GRID, INK, LINE_HEIGHT, MUTED, ORANGE, RUST, SMALL};
use crate::report::svg::{Picture, Point, Svg, WIDTH};

pub(super) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// A colour, a thickness, and a dash with its gap.
#[derive(Clone, Copy)]
pub(super) struct Stroke(pub RGBColor, pub u32, pub Option<(u32, u32)>);

pub(super) const REQUIREMENT: Stroke = Stroke(RUST, 2, Some((18, 4)));

/// For lines that only have to differ.
pub(super) const STROKES: [Stroke; 6] = [
    Stroke(BLUE, 2, None),
    Stroke(ORANGE, 2, Some((10, 5))),
    Stroke(INK, 2, Some((2, 4))),
    Stroke(ORANGE, 2, None),
    Stroke(BLUE, 2, Some((6, 4))),
    Stroke(MUTED, 2, Some((16, 4))),
];

/// The texts that show under the pointer.
#[derive(Default)]
pub(super) struct Hints(Svg);

impl Hints {
    pub fn add(&mut self, area: &Area<'_>, (x, y): Point, size: Point, text: &str) {
        let (left, top) = area.get_base_pixel();
        self.0.hint(text, (left + x, top + y), size);
    }
}

impl Stroke {
    pub fn draw(self, area: &Area<'_>, points: Vec<Point>) -> Drawn {
        let style = self.0.stroke_width(self.1);
        match self.2 {
            None => area.draw(&PathElement::new(points, style)),
            Some((dash, gap)) => area.draw(&DashedPathElement::new(points, dash, gap, style)),
        }
    }
}

impl Font {
    pub(super) fn style(self) -> TextStyle<'static> {
        // The SVG backend divides sizes by this factor.
        const BACKEND_SCALE: f64 = 1.24;
        let weight = if self.bold { FontStyle::Bold } else { FontStyle::Normal };
        FontDesc::new(FontFamily::Name(FAMILY), self.pixels * BACKEND_SCALE, weight)
            .color(&self.colour)
            .pos(Pos::new(self.align, VPos::Center))
    }

    /// Draws lines centred on the height of a point.
    pub(super) fn draw(self, area: &Area<'_>, lines: &[impl AsRef<str>], (x, y): Point) -> Drawn {
        let top = y - LINE_HEIGHT * (lines.len() as i32 - 1) / 2;
        (0..).zip(lines).try_for_each(|(at, line)| {
            area.draw_text(line.as_ref(), &self.style(), (x, top + at * LINE_HEIGHT))
        })
    }
}

/// Draws under a title and an explanation, in a body of the given height.
pub(super) fn picture(
    title: String,
    explanation: &str,
    body: i32,
    draw: impl FnOnce(&Area<'_>, &mut Hints) -> Drawn,
) -> Picture {
    let (mut image, mut hints) = (String::new(), Hints::default());
    let paint = |image: &mut String| {
        let area = SVGBackend::with_string(image, (WIDTH as u32, body as u32)).into_drawing_area();
        draw(&area, &mut hints)?;
        area.present()
    };
    paint(&mut image).expect("drawing into a string cannot fail");
    let mut svg = Svg::from_image(&image);
    svg.place(&hints.0, (0, 0));
    svg.framed(title, explanation, body)
}

/// Draws the grid and both axes of a plot within margins: top, right, bottom and left. Gives the pixel of a point.
pub(super) fn axes(
    area: &Area<'_>,
    [x, y]: [&Axis; 2],
    [top, right, bottom, left]: [i32; 4],
) -> Result<impl Fn(f64, f64) -> Point + use<>, DrawingAreaErrorKind<std::io::Error>> {
    let mut chart = ChartBuilder::on(area)
        .margin_top(top)
        .margin_right(right)
        .x_label_area_size(bottom)
        .y_label_area_size(left)
        .build_cartesian_2d(x.clone(), y.clone())?;
    chart
        .configure_mesh()
        .bold_line_style(GRID)
        .axis_style(MUTED)
        .label_style(SMALL.style())
        .draw()?;
    let (coordinates, base) = (chart.as_coord_spec().clone(), area.get_base_pixel());
    Ok(move |x: f64, y: f64| {
        let (x, y) = coordinates.translate(&(x, y));
        (x - base.0, y - base.1)
    })
}
