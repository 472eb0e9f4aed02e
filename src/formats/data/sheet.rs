//! One file of failure data, from its cells to rows.

use std::sync::Arc;

use super::columns::{self, Role, TITLES, Unit};
use super::{Figure, Row};
use crate::diagnostic::{Error, Place, Result, Source, Warning, suggestion};
use crate::expr::MAX_RATE;
use crate::formats::rows::{self, BLANKS, DELIMITERS, MOST_TITLE_ROWS};
use crate::text::words;

const EXAMPLE: &str = "give a row of titles such as `fault,rate,probability,component,source`, and save a spreadsheet as CSV";

/// Words in a title that say that its column would change a figure.
const WEIGHTY: [&str; 10] = [
    "repair", "mttr", "interval", "quantity", "qty", "dormancy", "beta", "factor", "coverage",
    "share",
];

struct Column {
    at: usize,
    role: Role,
    rank: usize,
    unit: Option<Unit>,
}

struct Sheet {
    columns: Vec<Column>,
    delimiter: u8,
}

pub(super) fn read(
    source: &Arc<Source>,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<(String, Row)>> {
    let (delimiter, at) = find_header(source).ok_or_else(|| {
        Error::input(format!(
            "{} has no header that names the faults and something about them",
            source.name
        ))
        .help(EXAMPLE)
    })?;
    let all = rows::rows(source, delimiter).collect::<Result<Vec<_>>>()?;
    let (titles, header, body) = (&all[..at], &all[at], &all[at + 1..]);
    let sheet = Sheet { columns: columns_of(header, body, warnings)?, delimiter };
    let is_bare =
        sheet.columns.iter().all(|column| column.unit.is_none() && column.role != Role::Unit);
    let has_unit = |row: &&rows::Row| {
        words(&row.cells.join(" ")).split(' ').any(|word| matches!(word, "fit" | "fpmh" | "per"))
    };
    warnings.extend(titles.iter().find(has_unit).filter(|_| is_bare).map(|row| {
        row.place
            .warning("a unit above the header is not read, so bare rates are per the model's unit of time")
            .help("put it in the title of the column, as in `rate (FIT)`")
    }));
    let read = |row: &rows::Row| {
        if row.cells.len() > header.cells.len() {
            return Err(row.place.error("this row has more cells than the header").help(
                "give each column a title, and quote a cell with a decimal comma or a delimiter",
            ));
        }
        sheet.row(row)
    };
    // A long table may repeat its header.
    body.iter().filter(|row| row.cells != header.cells).map(read).collect()
}

/// The delimiter, and the position of the row that has the most known titles with it.
fn find_header(source: &Arc<Source>) -> Option<(u8, usize)> {
    let candidates = DELIMITERS.into_iter().flat_map(|delimiter| {
        let rows = rows::rows(source, delimiter).take(MOST_TITLE_ROWS).enumerate();
        rows.filter_map(move |(at, row)| {
            let roles: Vec<Role> =
                row.ok()?.cells.iter().filter_map(|cell| Some(columns::role(cell)?.0)).collect();
            roles.contains(&Role::Fault).then_some((roles.len(), delimiter, at))
        })
    });
    let best =
        candidates.filter(|found| found.0 > 1).min_by_key(|found| std::cmp::Reverse(found.0))?;
    Some((best.1, best.2))
}

fn columns_of(
    header: &rows::Row,
    body: &[rows::Row],
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Column>> {
    let (place, mut columns) = (&header.place, Vec::<Column>::new());
    for (at, title) in header.cells.iter().enumerate().filter(|title| !title.1.starts_with('#')) {
        let Some((role, rank, rest)) = columns::role(title) else {
            let cells = body.iter().filter_map(|row| row.cells.get(at));
            warnings.extend(unknown(title, at, cells, place)?);
            continue;
        };
        let unit = columns::unit(rest).ok_or_else(|| {
            place
                .error(format!("the title `{title}` has no known unit"))
                .help("write, for example, `rate (1/h)`, `rate (FIT)` or `mttf (y)`; a title that starts with # is passed over")
        })?;
        columns.push(Column { at, role, rank, unit });
    }
    columns.sort_by_key(|column| (column.role as u8, column.rank));
    for pair in columns.windows(2).filter(|pair| pair[0].role == pair[1].role) {
        let [first, second] = [0, 1].map(|which| &header.cells[pair[which].at]);
        if pair[0].role != Role::Fault || pair[0].rank == pair[1].rank {
            return Err(place
                .error(format!("the columns `{first}` and `{second}` say the same"))
                .help("remove one, or start its title with #"));
        }
        warnings.push(place.warning(format!(
            "the column `{second}` is ignored, since `{first}` names the faults"
        )));
    }
    Ok(columns)
}

/// A column of notes is ignored, but not one that could be meant to change a figure.
fn unknown<'a>(
    title: &str,
    at: usize,
    cells: impl Iterator<Item = &'a String> + Clone,
    place: &Place,
) -> Result<Option<Warning>> {
    let known = || TITLES.iter().flat_map(|titles| titles.1).filter(|known| known.len() > 3);
    let (own, mut filled) = (words(title), cells.filter(|cell| !cell.is_empty()));
    let is_misspelt = known().any(|known| strsim::osa_distance(known, &own) <= 1) && own != "date";
    let is_weighty = own.split(' ').any(|word| WEIGHTY.contains(&word));
    let is_small = |cell: &String| {
        cell.replacen(',', ".", 1).parse::<f64>().is_ok_and(|value| value > 0.0 && value < 1.0)
    };
    let name = if title.is_empty() {
        format!("column {}", at + 1)
    } else {
        format!("the column `{title}`")
    };
    if is_misspelt || is_weighty || filled.clone().any(is_small) {
        let nearest = suggestion(title, "titles", TITLES.map(|titles| titles.1[0]));
        return Err(place
            .error(format!("{name} is unknown, and could be meant to change a figure"))
            .help(format!("to pass over it, start its title with #; {nearest}")));
    }
    let warning =
        place.warning(format!("{name} is ignored")).help("to say so, start its title with #");
    Ok(filled.next().map(|_| warning))
}

impl Sheet {
    fn cell<'a>(&self, row: &'a rows::Row, role: Role) -> Option<(&'a str, &Column)> {
        let column = self.columns.iter().find(|column| column.role == role)?;
        row.cells.get(column.at).filter(|cell| !cell.is_empty()).map(|cell| (&**cell, column))
    }

    fn row(&self, row: &rows::Row) -> Result<(String, Row)> {
        let text = |role| self.cell(row, role).map(|cell| rows::unguarded(cell.0).to_owned());
        let place = row.place.clone();
        let name = text(Role::Fault).ok_or_else(|| {
            place.error("this row names no fault").help("fill that in, or remove the row")
        })?;
        let mut given = [Role::Rate, Role::MeanTime, Role::Probability]
            .into_iter()
            .filter_map(|role| self.cell(row, role).filter(|cell| !BLANKS.contains(&cell.0)));
        let figure = given.next().map(|(cell, column)| self.figure(cell, column, text(Role::Unit)));
        if given.next().is_some() {
            return Err(place
                .error(format!("`{name}` has two figures"))
                .help("give one of its rate, its mean time and its probability"));
        }
        let figure = figure.transpose().map_err(|error| error.at(&place))?;
        let [component, source, description] = [Role::Component, Role::Source, Role::Description]
            .map(|role| Some(text(role)?.replace('\u{a0}', " ")));
        Ok((name, Row { figure, component, source, description, place }))
    }

    fn figure(&self, cell: &str, column: &Column, beside: Option<String>) -> Result<Figure> {
        let (value, own) = self.number(cell)?;
        let known = |text: &str| {
            columns::unit(text).ok_or_else(|| {
                Error::input(format!("`{}` is no known unit", text.trim())).help(
                    "write a plain number, or one such as `120 FIT`, `2 per y`, `15 y` or `0.1 %`",
                )
            })
        };
        let stated = [known(own)?, known(&beside.unwrap_or_default())?, column.unit.clone()];
        let mut units = stated.into_iter().flatten();
        let unit = units.next();
        if units.any(|other| Some(other) != unit) {
            return Err(Error::input(format!("`{cell}` has two different units")).help("give one"));
        }
        let (figure, size, most) = match (column.role, unit) {
            (Role::Rate, None) => (Some(None), value, MAX_RATE),
            (Role::Rate, Some(Unit::Per(count, unit))) => {
                (Some(Some(unit)), value / count, MAX_RATE)
            }
            (Role::MeanTime, None) => (Some(None), 1.0 / value, MAX_RATE),
            (Role::MeanTime, Some(Unit::Time(unit))) => (Some(Some(unit)), 1.0 / value, MAX_RATE),
            (Role::Probability, None) => (None, value, 1.0),
            (Role::Probability, Some(Unit::Percent)) => (None, value / 100.0, 1.0),
            _ => {
                return Err(Error::input(format!("the unit of `{cell}` does not suit its column"))
                    .help("a rate is per a time, a mean time is a time, and a probability has no unit but %"));
            }
        };
        if !(0.0..=most).contains(&size) {
            let (noun, help) = match column.role {
                Role::Rate => ("a rate", "give one from 0 to 1e100"),
                Role::MeanTime => ("a mean time", "give a time above 0"),
                _ => ("a probability", "give one from 0 to 1"),
            };
            return Err(Error::input(format!("{noun} cannot be {cell}")).help(help));
        }
        Ok(figure.map_or(Figure::Probability(size + 0.0), |unit| Figure::Rate(size + 0.0, unit)))
    }

    /// The number that a cell starts with, and the rest.
    fn number<'a>(&self, cell: &'a str) -> Result<(f64, &'a str)> {
        let length =
            cell.find(|c: char| !c.is_ascii_digit() && !"+-.,eE".contains(c)).unwrap_or(cell.len());
        let number = rows::decimal_point(cell[..length].to_owned(), self.delimiter)?.parse::<f64>();
        let value = number.ok().filter(|value| value.is_finite()).ok_or_else(|| {
            Error::input(format!("`{cell}` is not a finite number"))
                .help("write it as in 1.5e-6 or 1,5E-06, without a thousands separator")
        })?;
        Ok((value, &cell[length..]))
    }
}
