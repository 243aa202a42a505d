//! The texts of a run, and the conversion between byte offsets and lines and columns.
//!
//! A line ends at LF, CRLF or CR. Offsets out of range or inside a character are
//! moved back to the nearest valid one, so no span can cause a panic.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use ropey::Rope;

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
    /// Built on first use: a run without reports never needs it.
    index: OnceLock<Rope>,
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
        self.locate_in(span, ColumnUnit::Character)
    }

    /// The same, with the column in this unit.
    pub fn locate_in(&self, span: Span, unit: ColumnUnit) -> String {
        let Some(file) = self.get(span.file) else {
            return "<unknown>".to_owned();
        };
        let Position { line, column } = file.position(span.start, unit);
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
        let (index, offset) = (self.index(), self.boundary(offset as usize));
        let line = index.byte_to_line(offset);
        let units_before = |offset| match unit {
            ColumnUnit::Byte => offset,
            ColumnUnit::Utf16 => index.char_to_utf16_cu(index.byte_to_char(offset)),
            ColumnUnit::Character => index.byte_to_char(offset),
        };
        Position {
            line: line as u32,
            column: (units_before(offset) - units_before(index.line_to_byte(line))) as u32,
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
        let start_of = |line| {
            self.index()
                .try_line_to_byte(line)
                .unwrap_or(self.text.len())
        };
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

    fn index(&self) -> &Rope {
        self.index.get_or_init(|| Rope::from_str(&self.text))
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
