//! A compiled document, with its spans as the protocol's ranges and locations.

use std::cell::OnceCell;
use std::fs;
use std::path::{Path, PathBuf};

use lsp_types::{Location, Position, Range, Uri};
use tempfile::TempDir;

use super::places::{offset_in, uri_of};
use super::workspace::Workspace;
use crate::compile::Program;
use crate::diagnostic::{ColumnUnit, SourceFile, Span};

/// A compiled document, as the client counts its positions.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub uri: &'a Uri,
    pub program: &'a Program,
    pub unit: ColumnUnit,
    pub library: &'a LibraryCopies,
    pub workspace: &'a Workspace,
}

/// Copies of the embedded modules, made when first asked for, so that an editor can open them.
#[derive(Default)]
pub struct LibraryCopies {
    folder: OnceCell<Option<TempDir>>,
}

impl<'a> View<'a> {
    pub fn text(&self) -> &'a str {
        self.root().map_or("", |root| root.text())
    }

    pub fn offset(&self, position: Position) -> u32 {
        (self.root()).map_or(0, |root| offset_in(root, position, self.unit))
    }

    /// In the span's own file.
    pub fn range(&self, span: Span) -> Range {
        let Some(file) = self.program.sources.get(span.file) else {
            return Range::default();
        };
        let position = |offset| {
            let position = file.position(offset, self.unit);
            Position::new(position.line, position.column)
        };
        Range::new(position(span.start), position(span.end))
    }

    pub fn location(&self, span: Span) -> Option<Location> {
        let file = self.program.sources.get(span.file)?;
        let uri = match file.path() {
            _ if span.file == self.program.root.module.file => self.uri.clone(),
            Some(path) => uri_of(path)?,
            None => uri_of(&self.library.copy_of(file)?)?,
        };
        Some(Location::new(uri, self.range(span)))
    }

    fn root(&self) -> Option<&'a SourceFile> {
        self.program.sources.get(self.program.root.module.file)
    }
}

impl LibraryCopies {
    fn copy_of(&self, file: &SourceFile) -> Option<PathBuf> {
        let create = || TempDir::with_prefix("invargent-stdlib-").ok();
        let folder = self.folder.get_or_init(create).as_ref()?;
        let path = folder.path().join(Path::new(file.name()).file_name()?);
        if !path.exists() {
            fs::write(&path, file.text().as_bytes()).ok()?;
            let mut permissions = fs::metadata(&path).ok()?.permissions();
            permissions.set_readonly(true);
            fs::set_permissions(&path, permissions).ok()?;
        }
        Some(path)
    }
}
