//! The statechart, with nested states and its fault transitions marked.
//!
//! Each state is laid out from the inside. What does not fit its place is drawn on a sheet of its own,
//! and a region that does not fit a page is split, with the transitions between its parts as text.

use std::collections::VecDeque;

use plotters::style::WHITE;

use super::layers::{self, Link, Route};
use super::{is_region, part_of};
use crate::export::Formulas;
use crate::model::chart::{Chart, StateKind, lineage};
use crate::report::arrows::{Arrow, arrows, history_mark, state_names};
use crate::report::font::{
    FAULT, Font, INK, LABEL, LINE_HEIGHT, MUTED, PALE_BLUE, RUST, SMALL, STRONG,
};
use crate::report::svg::{MARGIN, PAGE_HEIGHT, Pen, Picture, Point, Svg, WIDTH};

const MOST_SHEETS: usize = 60;
const MOST_STATES_AT_ONCE: usize = 12;
const MOST_LINKS_AT_ONCE: usize = 48;
/// Of the transitions that are listed inside one state.
const MOST_LISTED: usize = 8;
const PADDING: i32 = 10;
/// Less than this is no room for nested states.
const LEAST_ROOM: Point = (260, 150);
/// What a region keeps for itself beside and above a nested state.
const SURROUND: Point = (110, 160);
/// Label widths to try. At 0, a label is only its number.
const LABEL_WIDTHS: [i32; 3] = [190, 120, 0];
const STATE: Pen = Pen::new(INK, 1.2).filled(PALE_BLUE);
const EXPLANATION: &str = "Labels read: number, trigger [guard] / action. Fault transitions are thick and red. A dot marks an initial \
    state, and dashed frames are parallel regions. A transition that stays within a state, or leaves the picture, is listed in its source.";

#[derive(Clone)]
struct Piece {
    svg: Svg,
    size: Point,
}

struct Painter<'a> {
    formulas: &'a Formulas<'a>,
    chart: &'a Chart,
    /// The arrows of each state: those that leave it, or something in it, within its region.
    leaving: Vec<Vec<&'a Arrow<'a>>>,
    /// The states that wait for sheets of their own.
    waiting: VecDeque<usize>,
}

/// The sheets, and whether they are all.
pub(in crate::report) fn statechart(chart: &Chart, fault_count: usize) -> (Vec<Picture>, bool) {
    let formulas = &Formulas { chart, states: &state_names(chart) };
    let arrows = &arrows(formulas, fault_count);
    let mut painter = Painter {
        formulas,
        chart,
        leaving: vec![Vec::new(); chart.states.len()],
        waiting: [0].into(),
    };
    for arrow in arrows {
        let source = arrow.transition.source;
        let owner = arrow
            .branch
            .target
            .map_or(source, |_| painter.child_towards(arrow.branch.scope, source));
        painter.leaving[owner].push(arrow);
    }
    let mut pictures = Vec::new();
    while let Some(state) = painter.waiting.pop_front().filter(|_| pictures.len() <= MOST_SHEETS) {
        let pieces = painter.inside(state, (WIDTH - 2 * MARGIN, PAGE_HEIGHT - 40), MOST_SHEETS + 1);
        let subject = if state == 0 {
            String::new()
        } else {
            format!(": inside {}", chart.states[state].name)
        };
        for (at, piece) in pieces.iter().enumerate() {
            let mut svg = Svg::default();
            svg.place(&piece.svg, ((WIDTH - piece.size.0) / 2, 2));
            let explanation = if pictures.is_empty() { EXPLANATION } else { "" };
            pictures.push(svg.framed(
                format!("Statechart{subject}{}", part_of(at, pieces.len())),
                explanation,
                piece.size.1 + 10,
            ));
        }
    }
    let is_whole = pictures.len() <= MOST_SHEETS;
    pictures.truncate(MOST_SHEETS);
    (pictures, is_whole)
}

impl Painter<'_> {
    fn child_towards(&self, scope: usize, state: usize) -> usize {
        let states = &self.chart.states;
        lineage(states, state).find(|&state| states[state].parent == Some(scope)).unwrap_or(state)
    }

    /// A state's name without the path of the instance that it lies in.
    fn name(&self, state: usize) -> &str {
        let states = &self.chart.states;
        let local =
            |outer: usize| states[state].name.strip_prefix(&states[outer].name)?.strip_prefix('.');
        lineage(states, state).skip(1).find_map(local).unwrap_or(&states[state].name)
    }

    /// What a state holds, in pieces that each fit the room. It stops after `most`.
    fn inside(&mut self, state: usize, room: Point, most: usize) -> Vec<Piece> {
        let (chart, mut pieces) = (self.chart, Vec::new());
        let children = &chart.states[state].children;
        match chart.states[state].kind {
            StateKind::Basic => {}
            StateKind::Parallel => {
                let regions = children.iter().map(|&child| self.framed(child, room, &[], 0));
                pieces = shelved(regions.collect(), room);
            }
            StateKind::Exclusive { initial } => {
                let mut parts: Vec<&[usize]> = children.chunks(MOST_STATES_AT_ONCE).rev().collect();
                while let Some(part) = parts.pop().filter(|_| pieces.len() < most) {
                    let waiting = self.waiting.len();
                    if let Some(piece) = self.region(part, initial, room) {
                        pieces.push(piece);
                    } else {
                        self.waiting.truncate(waiting);
                        parts.extend(part.chunks(part.len().div_ceil(2)).rev());
                    }
                }
            }
        }
        pieces
    }

    /// Some states of one region, if they fit. One alone always does.
    fn region(&mut self, part: &[usize], initial: usize, room: Point) -> Option<Piece> {
        let (mut drawn, mut listed) = (Vec::new(), vec![Vec::new(); part.len()]);
        for (from, &state) in part.iter().enumerate() {
            for &arrow in &self.leaving[state] {
                let target = arrow
                    .branch
                    .target
                    .map(|target| self.child_towards(arrow.branch.scope, target));
                match part.iter().position(|&other| Some(other) == target).filter(|&to| to != from)
                {
                    Some(to) => drawn.push((from, to, arrow)),
                    None => listed[from].push(arrow),
                }
            }
        }
        if drawn.len() > MOST_LINKS_AT_ONCE {
            return None;
        }
        let nested = if part.len() == 1 {
            (room.0, room.1 - 40)
        } else {
            (room.0 - SURROUND.0, room.1 - SURROUND.1)
        };
        let degree =
            |at: usize| drawn.iter().filter(|link| link.0 == at || link.1 == at).count() as i32;
        let mut nodes: Vec<Piece> = (0..part.len())
            .map(|at| self.framed(part[at], nested, &listed[at], (12 * degree(at) + 20).min(200)))
            .collect();
        let start = part.iter().position(|&state| state == initial);
        nodes.extend(start.map(|_| {
            let mut svg = Svg::default();
            svg.circle(Pen::new(INK, 1.0).filled(INK), (10, 5), 5);
            Piece { svg, size: (20, 10) }
        }));
        let sizes: Vec<Point> = nodes.iter().map(|node| node.size).collect();
        LABEL_WIDTHS.into_iter().find_map(|width| {
            let labels: Vec<Piece> = drawn
                .iter()
                .map(|&(from, to, arrow)| self.label(arrow, [part[from], part[to]], width))
                .collect();
            let links = drawn.iter().zip(&labels).map(|(&(from, to, _), label)| Link {
                from,
                to,
                label: label.size,
            });
            let links: Vec<Link> =
                links.chain(start.map(|to| Link { from: part.len(), to, label: (0, 0) })).collect();
            let layout =
                layers::layout(&sizes, &links, start.map_or(0, |_| part.len()), room.0 - 40);
            if part.len() > 1 && (layout.size.0 > room.0 || layout.size.1 > room.1) {
                return None;
            }
            let mut svg = Svg::default();
            nodes
                .iter()
                .zip(&layout.nodes)
                .for_each(|(node, &corner)| svg.place(&node.svg, corner));
            labels
                .iter()
                .zip(&layout.routes)
                .for_each(|(label, route)| svg.place(&label.svg, route.label));
            for (at, route) in layout.routes.iter().enumerate() {
                line(&mut svg, route, drawn.get(at).is_some_and(|link| link.2.is_fault));
            }
            Some(Piece { svg, size: layout.size })
        })
    }

    /// An arrow's words. Its true ends are named where they are not the states that it is drawn at.
    fn words(&self, arrow: &Arrow<'_>, [from, to]: [Option<usize>; 2]) -> String {
        let source = Some(arrow.transition.source).filter(|&source| Some(source) != from);
        let target = arrow
            .branch
            .target
            .filter(|&target| Some(target) != to || arrow.branch.history.is_some());
        let parts = [
            Some(arrow.number.clone()),
            source.map(|source| format!("from {}:", self.name(source))),
            Some(arrow.label()).filter(|label| !label.is_empty()),
            target.map(|target| {
                format!("→ {}{}", self.name(target), history_mark(arrow.branch.history))
            }),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
    }

    fn label(&self, arrow: &Arrow<'_>, ends: [usize; 2], width: i32) -> Piece {
        let (font, words) =
            (if arrow.is_fault { FAULT } else { LABEL }, self.words(arrow, ends.map(Some)));
        let lines =
            if width == 0 { vec![arrow.number.clone()] } else { font.lines(&words, width, 12) };
        let mut svg = Svg::default();
        svg.hinted(&words, |svg| _ = svg.text(font, &lines, (0, 0)));
        Piece { svg, size: (font.widest(&lines), LINE_HEIGHT * lines.len() as i32) }
    }

    /// A state or region with its name, the arrows that are listed in it, and what it holds.
    fn framed(
        &mut self,
        index: usize,
        room: Point,
        listed: &[&Arrow<'_>],
        least_width: i32,
    ) -> Piece {
        let state = &self.chart.states[index];
        let is_region = is_region(self.chart, index);
        let own = if is_region { self.leaving[index].clone() } else { Vec::new() };
        let listed = [listed, &own].concat();
        let text_width =
            (room.0 - 2 * PADDING).clamp(100, if listed.is_empty() { 200 } else { 330 });
        let actions = [("entry", &state.entry), ("exit", &state.exit)]
            .into_iter()
            .filter(|part| !part.1.is_empty());
        let mut texts =
            vec![(STRONG, format!("{}{}", self.name(index), history_mark(state.history)))];
        texts.extend(actions.map(|(word, actions)| {
            (LABEL, format!("{word} / {}", self.formulas.actions(actions)))
        }));
        texts.extend(listed.iter().take(MOST_LISTED).map(|arrow| {
            (if arrow.is_fault { FAULT } else { LABEL }, self.words(arrow, [Some(index), None]))
        }));
        texts.extend(
            (listed.len() > MOST_LISTED)
                .then(|| (SMALL, format!("and {} more transitions", listed.len() - MOST_LISTED))),
        );
        let mut content = Piece { svg: Svg::default(), size: (0, 0) };
        texts.iter().for_each(|(font, text)| content.write(*font, text, text_width));
        if !state.children.is_empty() {
            let (inner, waiting) =
                ((room.0 - 2 * PADDING, room.1 - content.size.1 - 3 * PADDING), self.waiting.len());
            let has_room = inner.0 >= LEAST_ROOM.0 && inner.1 >= LEAST_ROOM.1;
            match &if has_room { self.inside(index, inner, 2) } else { Vec::new() }[..] {
                [body] if body.size.0 <= inner.0 && body.size.1 <= inner.1 => {
                    let (left, top) =
                        ((content.size.0 - body.size.0).max(0) / 2, content.size.1 + 6);
                    content.svg.place(&body.svg, (left, top));
                    content.size = (content.size.0.max(body.size.0), top + body.size.1 + 4);
                }
                _ => {
                    self.waiting.truncate(waiting);
                    self.waiting.push_back(index);
                    content.write(SMALL, "Its inside is drawn further on.", text_width);
                }
            }
        }
        let size = ((content.size.0 + 2 * PADDING).max(least_width), content.size.1 + 12);
        let (pen, radius) = match () {
            _ if is_region => (Pen::new(MUTED, 1.0).dashed().filled(WHITE), 0),
            _ if state.children.is_empty() => (STATE, 8),
            _ => (STATE.filled(WHITE), 8),
        };
        let mut svg = Svg::default();
        svg.rectangle(pen, (0, 0), size, radius);
        svg.place(&content.svg, ((size.0 - content.size.0) / 2, 6));
        Piece { svg, size }
    }
}

impl Piece {
    /// Adds a text at the bottom.
    fn write(&mut self, font: Font, text: &str, width: i32) {
        let lines = font.lines(text, width, 5);
        self.svg.hinted(text, |svg| self.size.1 = svg.text(font, &lines, (0, self.size.1)));
        self.size.0 = self.size.0.max(font.widest(&lines));
    }
}

fn line(svg: &mut Svg, route: &Route, is_fault: bool) {
    let (first, last) = (route.stretches[0], route.stretches[route.stretches.len() - 1]);
    let mut course = format!("M{} {}V{}", first[0], first[1], first[2]);
    for pair in route.stretches.windows(2) {
        // The ends run straight for the length of an arrowhead.
        let ([from, _, start], [to, end, bottom]) = (pair[0], pair[1]);
        let (start, end) = (
            start + if pair[0] == first { 7 } else { 0 },
            end - if pair[1] == last { 7 } else { 0 },
        );
        let middle = start.midpoint(end);
        course += &format!("V{start}C{from} {middle} {to} {middle} {to} {end}V{bottom}");
    }
    let pen = if is_fault { Pen::new(RUST, 2.4) } else { Pen::new(INK, 1.0) };
    svg.path(pen, format_args!("{course}"));
    let (tip, heading) =
        if route.is_upward { ((first[0], first[1] + 1), -1) } else { ((last[0], last[2] - 1), 1) };
    svg.arrowhead(pen.colour, tip, (0, heading));
}

/// Packs regions into pages, each as high up as it can go, and then as far left.
fn shelved(regions: Vec<Piece>, room: Point) -> Vec<Piece> {
    let mut pages: Vec<(Piece, Vec<[i32; 4]>)> = Vec::new();
    for Piece { svg, size: (width, height) } in regions {
        let spot = |taken: &[[i32; 4]]| {
            let lefts = [0].into_iter().chain(taken.iter().map(|other| other[2] + PADDING));
            let top = |left: i32| {
                let under = taken
                    .iter()
                    .filter(|other| other[0] < left + width + PADDING && left < other[2] + PADDING);
                under.map(|other| other[3] + PADDING).max().unwrap_or(0)
            };
            lefts
                .map(|left| (top(left), left))
                .filter(|(top, left)| left + width <= room.0 && top + height <= room.1)
                .min()
        };
        let found = pages
            .iter()
            .enumerate()
            .skip(pages.len().saturating_sub(2))
            .find_map(|(at, page)| Some((at, spot(&page.1)?)));
        let (at, (top, left)) = found.unwrap_or_else(|| {
            pages.push((Piece { svg: Svg::default(), size: (0, 0) }, Vec::new()));
            (pages.len() - 1, (0, 0))
        });
        let (page, taken) = &mut pages[at];
        page.svg.place(&svg, (left, top));
        page.size = (page.size.0.max(left + width), page.size.1.max(top + height));
        taken.push([left, top, left + width, top + height]);
    }
    pages.into_iter().map(|page| page.0).collect()
}
