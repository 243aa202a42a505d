//! The few lines of a file that a report shows, cut to a readable width.
//!
//! An excerpt's size depends on the number of labels only, so the cost of drawing a
//! report is independent of the size of the file, of its lines and of the spans.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{ColumnUnit, SourceFile, Span};

/// A line of more bytes than this is cut down to the surroundings of its labels.
const LONGEST_WHOLE_LINE: usize = 160;
/// How many bytes of a cut line stay on each side of a label's ends.
const CONTEXT: usize = 32;

pub struct Excerpt {
    /// Those on which a span starts or ends.
    pub lines: Vec<Line>,
    /// Each span as a non-empty range of the characters of all the lines.
    pub ranges: Vec<Range<usize>>,
}

pub struct Line {
    /// In the file, from one.
    pub number: u32,
    /// How many characters the lines before it have.
    pub start: usize,
    pub text: Vec<char>,
}

impl Line {
    /// With its terminator, and a space before that for a span at its end to point at.
    pub fn length(&self) -> usize {
        self.text.len() + 2
    }

    pub fn column_of(&self, offset: usize) -> Option<usize> {
        (offset.checked_sub(self.start)).filter(|column| *column < self.length())
    }
}

impl Excerpt {
    pub fn new(file: &SourceFile, spans: &[Span]) -> Excerpt {
        let ends: Vec<[usize; 2]> = spans.iter().map(|&span| ends_of(file, span)).collect();
        let mut marks_by_line: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
        for &mark in ends.iter().flatten() {
            let line = file.position(mark as u32, ColumnUnit::Byte).line;
            marks_by_line.entry(line).or_default().push(mark);
        }

        let mut lines: Vec<Line> = Vec::new();
        let mut places = BTreeMap::new();
        for (line, mut marks) in marks_by_line {
            let start = lines.last().map_or(0, |it| it.start + it.length());
            let mut shown = Vec::new();
            marks.sort_unstable();
            let whole = file.line_range(line);
            let mut reached = whole.start;
            for piece in pieces(file, &whole, &marks) {
                if piece.start > reached {
                    shown.push('…');
                }
                for (offset, character) in file.text()[piece.clone()].char_indices() {
                    if marks.binary_search(&(piece.start + offset)).is_ok() {
                        places.insert(piece.start + offset, start + shown.len());
                    }
                    shown.push(printable(character));
                }
                reached = piece.end;
            }
            if reached < whole.end {
                shown.push('…');
            }
            for mark in marks {
                places.entry(mark).or_insert(start + shown.len());
            }
            lines.push(Line {
                number: line + 1,
                start,
                text: shown,
            });
        }
        Excerpt {
            lines,
            ranges: (ends.iter())
                .map(|[first, last]| places[first]..places[last] + 1)
                .collect(),
        }
    }
}

/// A stand-in for a character that would break the line or steer the terminal.
pub fn printable(character: char) -> char {
    match character {
        '\t' => '\t',
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        _ if character.is_whitespace() => ' ',
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}

/// The offsets of the first and the last character of a span.
fn ends_of(file: &SourceFile, span: Span) -> [usize; 2] {
    let (text, range) = (file.text(), file.clamp(span));
    if range.start == text.len() {
        // The end of the file is shown after its last word, not on an empty line.
        return [text.trim_end().len(); 2];
    }
    let length = text[range.clone()].trim_end().len();
    [
        range.start,
        file.boundary(range.start + length.saturating_sub(1)),
    ]
}

/// The parts of `line` to show, in order. `marks` is sorted.
fn pieces(file: &SourceFile, line: &Range<usize>, marks: &[usize]) -> Vec<Range<usize>> {
    if line.len() <= LONGEST_WHOLE_LINE {
        return vec![line.clone()];
    }
    let mut pieces: Vec<Range<usize>> = Vec::new();
    for &mark in marks {
        let start = file.boundary(mark.saturating_sub(CONTEXT).max(line.start));
        let end = file.boundary((mark + CONTEXT).min(line.end));
        match pieces.last_mut() {
            Some(last) if start <= last.end + 1 => last.end = end,
            _ => pieces.push(start..end),
        }
    }
    pieces
}
