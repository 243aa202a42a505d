//! Draws labels over an [`Excerpt`].
//!
//! A label within one line is underlined, and an arrow leads from its middle to its message.
//! One over several lines has a *lane* in the margin, the longest on the left.
//!
//! ```text
//! ╭─▶ let x =
//! ├─▶   f y
//! │       ┬
//! │       ╰── within one line
//! │
//! ╰──────────── over several
//! ```

use std::cmp::Reverse;
use std::ops::Range;

use anstyle::Color;
use unicode_width::UnicodeWidthChar;

use super::excerpt::{Excerpt, Line};

const TAB_WIDTH: usize = 4;

/// A label, with its characters in the excerpt.
pub struct Mark {
    pub range: Range<usize>,
    pub message: String,
    pub colour: Color,
}

/// A line of source or of arrows.
#[derive(Default)]
pub struct Row {
    pub line: Option<u32>,
    /// It stands for lines that a label spans.
    pub is_elided: bool,
    pub cells: Vec<Cell>,
}

pub type Cell = (char, Option<Color>);

const BLANK: Cell = (' ', None);

pub fn draw(excerpt: &Excerpt, mut marks: Vec<Mark>) -> Vec<Row> {
    let line_of = |offset| excerpt.lines.partition_point(|it| it.start <= offset);
    // From the right within a line, so that arrows do not cross.
    marks.sort_by_key(|Mark { range, .. }| {
        (line_of(range.end - 1), Reverse(range.start + range.end))
    });
    let mut lanes: Vec<&Mark> = marks.iter().collect();
    lanes.retain(|it| line_of(it.range.start) != line_of(it.range.end - 1));
    lanes.sort_by_key(|it| Reverse(it.range.len()));

    let (mut rows, mut previous) = (Vec::new(), None);
    for line in &excerpt.lines {
        let stanza = Stanza::new(line, &marks, &lanes);
        if (previous.replace(line.number)).is_some_and(|it| it + 1 < line.number) {
            rows.push(stanza.gap_above());
        }
        rows.push(stanza.source());
        for position in 0..stanza.arrows.len() {
            rows.extend([stanza.stems(position), stanza.arrow(position)]);
        }
    }
    rows
}

impl Row {
    pub fn write(&mut self, text: &str, colour: Option<Color>) {
        self.cells.extend(text.chars().map(|it| (it, colour)));
    }
}

/// A line of source with the arrows under it.
struct Stanza<'a> {
    line: &'a Line,
    marks: &'a [Mark],
    lanes: &'a [&'a Mark],
    /// Of the lanes that start or end here, the one that points at the line from the margin.
    pointer: Option<&'a Mark>,
    /// From the top.
    arrows: Vec<Arrow<'a>>,
}

struct Arrow<'a> {
    mark: &'a Mark,
    column: usize,
    kind: Kind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Inline,
    LaneStart,
    LaneEnd,
}

impl<'a> Stanza<'a> {
    fn new(line: &'a Line, marks: &'a [Mark], lanes: &'a [&'a Mark]) -> Self {
        let arrow = |mark: &'a Mark| {
            let ends = [mark.range.start, mark.range.end - 1];
            let (kind, column) = match ends.map(|it| line.column_of(it)) {
                [Some(first), Some(_)] => (Kind::Inline, first + mark.range.len() / 2),
                [Some(first), None] => (Kind::LaneStart, first),
                [None, Some(last)] => (Kind::LaneEnd, last),
                [None, None] => return None,
            };
            Some(Arrow { mark, column, kind })
        };
        let of_lanes = lanes.iter().copied().filter_map(arrow);
        let pointer = of_lanes.min_by_key(|it| (it.column, Reverse(it.mark.range.start)));
        let mut stanza = Stanza {
            line,
            marks,
            lanes,
            pointer: pointer.map(|it| it.mark),
            arrows: Vec::new(),
        };
        let is_needed = |it: &Arrow| it.kind != Kind::LaneStart || !stanza.is_pointer(it.mark);
        stanza.arrows = marks.iter().filter_map(arrow).filter(is_needed).collect();
        stanza
    }

    fn gap_above(&self) -> Row {
        let mut row = Row::default();
        for lane in self.lanes {
            row.is_elided |= self.comes_from_above(lane);
            let text = if self.comes_from_above(lane) {
                "┆ "
            } else {
                "  "
            };
            row.write(text, Some(lane.colour));
        }
        row
    }

    fn source(&self) -> Row {
        let mut row = Row {
            line: Some(self.line.number),
            ..Row::default()
        };
        let mut pointing = None;
        for lane in self.lanes {
            match (self.is_pointer(lane), self.comes_from_above(lane)) {
                (true, true) => row.write("├─", Some(*pointing.insert(lane.colour))),
                (true, false) => row.write("╭─", Some(*pointing.insert(lane.colour))),
                (false, true) => row.write("│ ", Some(lane.colour)),
                (false, false) => row.write(if pointing.is_some() { "──" } else { "  " }, pointing),
            }
        }
        if !self.lanes.is_empty() {
            row.write(if pointing.is_some() { "▶ " } else { "  " }, pointing);
        }
        for (column, &character) in self.line.text.iter().enumerate() {
            let colour = self
                .smallest_at(column, self.marks.iter())
                .map(|it| it.colour);
            match character {
                '\t' => row.write(&" ".repeat(self.width_at(column)), colour),
                _ => row.cells.push((character, colour)),
            }
        }
        row
    }

    /// The row above an arrow: the stems of it and of the later ones. The first has the underlines.
    fn stems(&self, position: usize) -> Row {
        let inline = self
            .arrows
            .iter()
            .filter(|it| position == 0 && it.kind == Kind::Inline);
        let inline = inline.map(|it| it.mark);
        self.under_line(self.margin(position, None), |column| {
            match (
                self.stem_at(column, position),
                self.smallest_at(column, inline.clone()),
            ) {
                (Some(stem), Some(_)) => stem.mark.cells(['┬', '─']),
                (Some(stem), None) if position == 0 => stem.mark.cells(['▲', ' ']),
                (Some(stem), None) => stem.mark.cells(['│', ' ']),
                (None, Some(underlined)) => underlined.cells(['─', '─']),
                (None, None) => [BLANK; 2],
            }
        })
    }

    fn arrow(&self, position: usize) -> Row {
        let own = &self.arrows[position];
        let mut row = self.under_line(self.margin(position, Some(own)), |column| {
            let (corner, is_shaft) = match own.kind {
                Kind::Inline => ('╰', column > own.column),
                Kind::LaneStart => ('╯', column < own.column),
                Kind::LaneEnd => ('┴', true),
            };
            match self.stem_at(column, position) {
                _ if column == own.column && !self.is_pointer(own.mark) => {
                    own.mark.cells([corner, '─'])
                }
                _ if is_shaft => own.mark.cells(['─', '─']),
                Some(stem) => stem.mark.cells(['│', ' ']),
                None => [BLANK; 2],
            }
        });
        if own.kind != Kind::LaneStart {
            row.write(&format!(" {}", own.mark.message), None);
        }
        row
    }

    /// The lanes just above the arrow at a position, or beside it if it is given.
    fn margin(&self, position: usize, arrow: Option<&Arrow>) -> Row {
        let (mut row, mut shaft) = (Row::default(), None);
        for lane in self.lanes {
            let own = self.arrows.iter().position(|it| it.mark.is(lane));
            let is_open = match own {
                Some(own) if self.comes_from_above(lane) => position <= own,
                Some(own) => position > own,
                None => self.comes_from_above(lane) || self.is_pointer(lane),
            };
            match arrow.filter(|it| it.mark.is(lane)).map(|it| it.kind) {
                Some(Kind::LaneStart) => row.write("╭─", Some(*shaft.insert(lane.colour))),
                Some(_) => row.write("╰─", Some(*shaft.insert(lane.colour))),
                None if shaft.is_some() => row.write("──", shaft),
                None => row.write(if is_open { "│ " } else { "  " }, Some(lane.colour)),
            }
        }
        if !self.lanes.is_empty() {
            row.write(if shaft.is_some() { "──" } else { "  " }, shaft);
        }
        row
    }

    /// Fills the row as far as the messages. `cells` gives the first cell under the character in
    /// a column, and the further ones under a wide character.
    fn under_line(&self, mut row: Row, cells: impl Fn(usize) -> [Cell; 2]) -> Row {
        let ends = self.arrows.iter().map(|it| match it.kind {
            Kind::Inline => it.mark.range.end - self.line.start,
            Kind::LaneStart | Kind::LaneEnd => self.line.length(),
        });
        for column in 0..ends.max().unwrap_or(0) + 2 {
            let [first, further] = cells(column);
            let all = std::iter::once(first).chain(std::iter::repeat(further));
            row.cells.extend(all.take(self.width_at(column)));
        }
        row
    }

    /// The first arrow from a position on that hangs from the column.
    fn stem_at(&self, column: usize, position: usize) -> Option<&Arrow<'a>> {
        let mut later = self.arrows[position..].iter();
        later.find(|it| it.column == column && !self.is_pointer(it.mark))
    }

    fn smallest_at(
        &self,
        column: usize,
        marks: impl Iterator<Item = &'a Mark>,
    ) -> Option<&'a Mark> {
        let covering = marks.filter(|it| it.range.contains(&(self.line.start + column)));
        covering.min_by_key(|it| it.range.len())
    }

    fn width_at(&self, column: usize) -> usize {
        match self.line.text.get(column) {
            Some('\t') => TAB_WIDTH - column % TAB_WIDTH,
            character => character.and_then(|it| it.width()).unwrap_or(1),
        }
    }

    fn comes_from_above(&self, lane: &Mark) -> bool {
        lane.range.start < self.line.start && self.line.start < lane.range.end
    }

    fn is_pointer(&self, mark: &Mark) -> bool {
        self.pointer.is_some_and(|it| it.is(mark))
    }
}

impl Mark {
    fn is(&self, other: &Mark) -> bool {
        std::ptr::eq(self, other)
    }

    fn cells(&self, characters: [char; 2]) -> [Cell; 2] {
        characters.map(|it| (it, Some(self.colour)))
    }
}
