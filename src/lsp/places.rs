//! Between the compiler's spans and the protocol's positions and locations.

use std::cell::OnceCell;

use lsp_types::{Position, Range};
use serde_json::{Value, json};

use super::snapshot::{Buffer, Snapshot};
use super::uri::uri_of;
use crate::compile::Program;
use crate::diagnostic::{self, ColumnUnit, FileId, SourceFile, Sources, Span};

/// Decoding drops it, but a client that sends one counts it.
const BYTE_ORDER_MARK: char = '\u{feff}';

/// The files of one run, as the client sees them.
pub struct Places<'a> {
    pub sources: &'a Sources,
    pub root: FileId,
    /// Without it, a module of the library has no location.
    program: Option<&'a Program>,
    snapshot: &'a Snapshot,
    unit: ColumnUnit,
    /// For each file, its buffer if it is open.
    buffers: Vec<OnceCell<Option<&'a Buffer>>>,
}

pub fn offset_in(file: &SourceFile, position: Position, unit: ColumnUnit) -> u32 {
    let (line, column) = (position.line, position.character);
    file.offset(diagnostic::Position { line, column }, unit)
}

impl<'a> Places<'a> {
    pub fn new(
        sources: &'a Sources,
        root: FileId,
        program: Option<&'a Program>,
        snapshot: &'a Snapshot,
        unit: ColumnUnit,
    ) -> Self {
        Places {
            sources,
            root,
            program,
            snapshot,
            unit,
            buffers: sources.iter().map(|_| OnceCell::new()).collect(),
        }
    }

    pub fn of_program(program: &'a Program, snapshot: &'a Snapshot, unit: ColumnUnit) -> Self {
        let root = program.root.module.file;
        Places::new(&program.sources, root, Some(program), snapshot, unit)
    }

    /// Says which buffer the root is, where its path might not.
    pub fn rooted_in(mut self, buffer: &'a Buffer) -> Self {
        if let Some(root) = self.buffers.get_mut(self.root.0 as usize) {
            *root = Some(buffer).into();
        }
        self
    }

    /// Of the root.
    pub fn text(&self) -> &'a str {
        self.sources.get(self.root).map_or("", |root| root.text())
    }

    /// In the root.
    pub fn offset(&self, Position { line, character }: Position) -> u32 {
        let position = Position::new(line, character.saturating_sub(self.margin(self.root, line)));
        (self.sources.get(self.root)).map_or(0, |root| offset_in(root, position, self.unit))
    }

    /// In the span's own file.
    pub fn range(&self, span: Span) -> Range {
        let Some(file) = self.sources.get(span.file) else {
            return Range::default();
        };
        let position = |offset| {
            let diagnostic::Position { line, column } = file.position(offset, self.unit);
            Position::new(line, column + self.margin(span.file, line))
        };
        Range::new(position(span.start), position(span.end))
    }

    pub fn uri(&self, id: FileId) -> Option<String> {
        let file = self.sources.get(id)?;
        match (self.buffer(id), file.path()) {
            (Some(open), _) => Some(open.uri.clone()),
            (None, Some(path)) => uri_of(path),
            (None, None) => {
                let unit = self.program?.units().find(|it| it.module.file == id)?;
                uri_of(&self.snapshot.library.copy_of(&unit.module.name, file)?)
            }
        }
    }

    pub fn location(&self, span: Span) -> Option<Value> {
        Some(json!({ "uri": self.uri(span.file)?, "range": self.range(span) }))
    }

    fn buffer(&self, id: FileId) -> Option<&'a Buffer> {
        let find = || self.snapshot.buffer_at(self.sources.get(id)?.path()?);
        *self.buffers.get(id.0 as usize)?.get_or_init(find)
    }

    /// The columns that the client counts before the text of this line.
    fn margin(&self, file: FileId, line: u32) -> u32 {
        let is_marked = |open: &Buffer| open.text.starts_with(BYTE_ORDER_MARK);
        match self.unit {
            _ if line > 0 || !self.buffer(file).is_some_and(is_marked) => 0,
            ColumnUnit::Byte => BYTE_ORDER_MARK.len_utf8() as u32,
            ColumnUnit::Utf16 | ColumnUnit::Character => 1,
        }
    }
}
