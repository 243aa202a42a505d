//! The texts of a run, and the conversion between byte offsets and lines and columns.
//!
//! A line ends at LF, CRLF or CR. Offsets out of range or inside a character are
//! moved back to the nearest valid one, so no span can cause a panic.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::{FileId, Span};

/// The source texts of a run, by [`FileId`]. Clones share the texts.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<Arc<SourceFile>>,
}

/// One decoded text.
#[derive(Debug)]
pub struct SourceFile {
    name: String,
    path: Option<PathBuf>,
    text: Arc<str>,
    index: OnceLock<Index>,
}

/// A place in a text. Both numbers count from zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

/// What a column counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColumnUnit {
    Byte,
    Utf16,
    Character,
}

impl Sources {
    /// Adds a text that is not a file on disk. Reports call it `name`.
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<Arc<str>>) -> FileId {
        self.push(SourceFile::new(name, None, text))
    }

    /// Adds the text of the file at `path`.
    pub fn add_file(&mut self, path: &Path, text: impl Into<Arc<str>>) -> FileId {
        let name = path.display().to_string();
        self.push(SourceFile::new(name, Some(path.to_owned()), text))
    }

    pub fn get(&self, file: FileId) -> Option<&SourceFile> {
        self.files.get(file.0 as usize).map(Arc::as_ref)
    }

    pub fn iter(&self) -> impl Iterator<Item = (FileId, &SourceFile)> {
        (0..).map(FileId).zip(self.files.iter().map(Arc::as_ref))
    }

    /// The text under `span`; empty if it is not in the table.
    pub fn slice(&self, span: Span) -> &str {
        let Some(file) = self.get(span.file) else {
            return "";
        };
        &file.text[file.clamp(span)]
    }

    /// `name:line:column` of the start of `span`, counted from one.
    pub fn locate(&self, span: Span) -> String {
        let Some(file) = self.get(span.file) else {
            return "<unknown>".to_owned();
        };
        let Position { line, column } = file.position(span.start, ColumnUnit::Character);
        format!("{}:{}:{}", file.name, line + 1, column + 1)
    }

    fn push(&mut self, file: SourceFile) -> FileId {
        self.files.push(Arc::new(file));
        FileId(self.files.len() as u32 - 1)
    }
}

impl SourceFile {
    pub fn new(name: impl Into<String>, path: Option<PathBuf>, text: impl Into<Arc<str>>) -> Self {
        SourceFile {
            name: name.into(),
            path,
            text: text.into(),
            index: OnceLock::new(),
        }
    }

    /// What reports call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// `None` for standard input, an argument or an embedded module.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub fn text(&self) -> &Arc<str> {
        &self.text
    }

    /// The line and column of a byte offset, in logarithmic time.
    pub fn position(&self, offset: u32, unit: ColumnUnit) -> Position {
        let (index, offset) = (self.index(), self.boundary(offset as usize) as u32);
        let line = index.line_starts.partition_point(|&start| start <= offset) - 1;
        let line_start = index.line_starts[line];
        Position {
            line: line as u32,
            column: index.units_before(offset, unit) - index.units_before(line_start, unit),
        }
    }

    /// The byte offset of a position. A column past the end of its line means that end.
    pub fn offset(&self, position: Position, unit: ColumnUnit) -> u32 {
        let line = self.line_range(position.line);
        let mut column = 0;
        for (offset, character) in self.text[line.clone()].char_indices() {
            column += unit.length_of(character);
            if column > position.column {
                return (line.start + offset) as u32;
            }
        }
        line.end as u32
    }

    /// The bytes of a line, without its terminator; empty past the last line.
    pub fn line_range(&self, line: u32) -> Range<usize> {
        let starts = &self.index().line_starts;
        let start_of = |line: usize| starts.get(line).map_or(self.text.len(), |&at| at as usize);
        let (start, end) = (start_of(line as usize), start_of(line as usize + 1));
        start..start + self.text[start..end].trim_end_matches(['\r', '\n']).len()
    }

    /// The bytes of `span`, as a range that is safe to slice the text with.
    pub(super) fn clamp(&self, span: Span) -> Range<usize> {
        let start = self.boundary(span.start as usize);
        start..self.boundary(span.end as usize).max(start)
    }

    /// The last character boundary at or before `offset`.
    pub(super) fn boundary(&self, offset: usize) -> usize {
        (0..=offset.min(self.text.len()))
            .rev()
            .find(|&at| self.text.is_char_boundary(at))
            .unwrap_or(0)
    }

    fn index(&self) -> &Index {
        self.index.get_or_init(|| Index::new(&self.text))
    }
}

impl ColumnUnit {
    fn length_of(self, character: char) -> u32 {
        match self {
            ColumnUnit::Byte => character.len_utf8() as u32,
            ColumnUnit::Utf16 => character.len_utf16() as u32,
            ColumnUnit::Character => 1,
        }
    }
}

/// Built on first use: a run without reports never needs it.
#[derive(Debug)]
struct Index {
    line_starts: Vec<u32>,
    /// The length of the text up to the end of each non-ASCII character.
    checkpoints: Vec<Length>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Length {
    bytes: u32,
    utf16: u32,
    characters: u32,
}

impl Index {
    fn new(text: &str) -> Index {
        let (mut line_starts, mut checkpoints) = (vec![0], Vec::new());
        let mut length = Length::default();
        for character in text.chars() {
            length.bytes += character.len_utf8() as u32;
            length.utf16 += character.len_utf16() as u32;
            length.characters += 1;
            match character {
                '\r' if text.as_bytes().get(length.bytes as usize) == Some(&b'\n') => {}
                '\r' | '\n' => line_starts.push(length.bytes),
                _ if !character.is_ascii() => checkpoints.push(length),
                _ => {}
            }
        }
        Index {
            line_starts,
            checkpoints,
        }
    }

    fn units_before(&self, offset: u32, unit: ColumnUnit) -> u32 {
        let passed = self.checkpoints.partition_point(|at| at.bytes <= offset);
        let last = self.checkpoints[..passed].last().copied();
        let last = last.unwrap_or_default();
        let ascii = offset - last.bytes;
        match unit {
            ColumnUnit::Byte => offset,
            ColumnUnit::Utf16 => last.utf16 + ascii,
            ColumnUnit::Character => last.characters + ascii,
        }
    }
}
