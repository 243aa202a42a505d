//! Renames, and refuses to if any name of the program would come to mean something else.
//!
//! The edited files are resolved again and compared with what they were. That one test covers
//! capture, keywords, capitals, precedence, and fields that are written as their variables.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;

use lsp_types::TextEdit;
use serde_json::{Value, json};

use super::references::{Home, Search, bare_span};
use super::snapshot::{Buffer, Snapshot};
use crate::compile::{Files, Program};
use crate::diagnostic::{Code, Span};
use crate::resolve::suggest::spelled_like;
use crate::{query, syntax};

/// Why the name cannot be renamed at all, if so.
pub fn check_renamable(search: &Search) -> Result<(), String> {
    let name = search.name();
    match search.home {
        Home::Library(_) => Err(format!("`{name}` belongs to the library")),
        Home::File(_) if search.is_module() => Err(format!("`{name}` is named after its file")),
        Home::File(_) => Ok(()),
    }
}

/// The edit of the workspace, or why there is none.
pub fn rename(search: &Search, new: &str) -> Result<Value, String> {
    check_renamable(search)?;
    let operator = Some(query::bare(new)).filter(|it| !it.starts_with(char::is_alphabetic));
    let (old, new) = (search.name(), operator.unwrap_or(new));
    let (mut changes, mut renamed) = (BTreeMap::new(), search.snapshot.clone());
    let (mut before, mut places_of) = (Vec::new(), BTreeMap::new());
    let mut unreadable = None;
    search.for_each_program(&[old, new], |program| {
        let places = search.places(program);
        let Some(file) = program.sources.get(places.root) else {
            return;
        };
        let (Some(path), Some(uri)) = (file.path(), places.uri(places.root)) else {
            return;
        };
        let is_unread = || {
            !syntax::parse(places.root, file.text())
                .diagnostics
                .is_empty()
        };
        if !search.is_local && !program.is_accepted() && is_unread() {
            unreadable = Some(file.name().to_owned());
        }
        let spans = search
            .occurrences_in(program)
            .into_iter()
            .map(|it| bare_span(program, it.span));
        let spans: BTreeMap<Span, String> = spans
            .filter_map(|it| Some((it, respelled(places.sources.slice(it), old, new)?)))
            .collect();
        let edit =
            |(span, text): (&Span, &String)| TextEdit::new(places.range(*span), text.clone());
        if !spans.is_empty() {
            changes.insert(uri.clone(), spans.iter().map(edit).collect::<Vec<_>>());
        }
        let buffer = Buffer {
            uri,
            version: 0,
            path: path.to_owned(),
            real_path: crate::disk::real_path(path),
            text: replace(file.text(), &spans).into(),
        };
        let starts: Vec<u32> = spans.keys().map(|it| it.start).collect();
        places_of.insert(Home::File(buffer.real_path.clone()), starts);
        renamed.buffers.insert(0, Arc::new(buffer));
        before.push((path.to_owned(), Meaning::of(program)));
    });
    if let Some(file) = unreadable {
        return Err(format!(
            "a syntax error in {file} may hide a use of `{old}`"
        ));
    }
    let growth = new.len() as i64 - old.len() as i64;
    let moved = |(home, start, end): Place| {
        let starts = places_of.get(&home).map_or(&[][..], Vec::as_slice);
        let passed = |offset: i64| starts.partition_point(|it| i64::from(*it) < offset) as i64;
        let [start, end] = [start, end].map(|offset| offset + growth * passed(offset));
        (home, start, end)
    };
    for (path, mut expected) in before {
        let names = expected.names.into_iter();
        expected.names = names.map(|pair| pair.map(moved)).collect();
        expected.nesting = expected.nesting.into_iter().map(moved).collect();
        compare(&renamed, path, &expected)
            .map_err(|reason| format!("cannot rename `{old}` to `{new}`: {reason}"))?;
    }
    Ok(json!({ "changes": changes }))
}

type Place = (Home, i64, i64);

/// What a renaming has to keep.
struct Meaning {
    /// Each name, and its declaration.
    names: BTreeSet<[Place; 2]>,
    nesting: Vec<Place>,
    reports: Vec<Code>,
}

impl Meaning {
    fn of(program: &Program) -> Meaning {
        let homes = Home::all(program);
        let place = |it: Span| Some((homes.get(&it.file)?.clone(), it.start.into(), it.end.into()));
        let names = query::occurrences(program).into_iter();
        let names = names.filter_map(|it| Some([place(it.span)?, place(it.declaration)?]));
        Meaning {
            names: names.collect(),
            nesting: query::nesting(program)
                .into_iter()
                .filter_map(place)
                .collect(),
            reports: program.diagnostics.iter().map(|it| it.code).collect(),
        }
    }
}

fn compare(renamed: &Snapshot, path: PathBuf, expected: &Meaning) -> Result<(), String> {
    let program = renamed.resolve(&path, &renamed.read(&path).unwrap_or_default());
    let found = Meaning::of(&program);
    let count = |it: &Meaning, code| it.reports.iter().filter(|it| **it == code).count();
    let mut reports = program.diagnostics.iter();
    if let Some(new) = reports.find(|it| count(&found, it.code) > count(expected, it.code)) {
        let place = program.sources.locate(new.primary.span);
        return Err(format!("it would bring an error at {place}: {}", new.title));
    }
    match found.names == expected.names && found.nesting == expected.nesting {
        true => Ok(()),
        false => Err(format!(
            "a name in {} would change its meaning",
            path.display()
        )),
    }
}

/// What takes the place of one spelling of the old name.
fn respelled(written: &str, old: &str, new: &str) -> Option<String> {
    query::spells(written, old).then(|| match written == old {
        true => new.to_owned(),
        false => spelled_like(written, new),
    })
}

fn replace(text: &str, spans: &BTreeMap<Span, String>) -> String {
    let (mut result, mut done) = (String::new(), 0);
    for (span, new) in spans {
        result.extend([text.get(done..span.start as usize).unwrap_or(""), new]);
        done = span.end as usize;
    }
    result + text.get(done..).unwrap_or("")
}
