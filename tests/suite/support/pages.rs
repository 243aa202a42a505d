//! Reads the fenced blocks of the manual, and rewrites the parts that are generated.

use std::fs;
use std::ops::Range;
use std::path::Path;

/// A fenced block that starts in column 0.
pub struct Block<'page> {
    /// The first word after the fence, or nothing.
    pub language: &'page str,
    /// The words after that.
    pub attributes: Vec<&'page str>,
    pub text: &'page str,
    /// Where `text` is in the page.
    pub range: Range<usize>,
    /// The line of the opening fence, from one.
    pub line: usize,
    /// The nearest `##` heading above.
    pub section: &'page str,
}

pub fn blocks(page: &str) -> Vec<Block<'_>> {
    let (mut found, mut section, mut offset) = (Vec::new(), "", 0);
    let mut opened = None;
    for (number, line) in page.split_inclusive('\n').enumerate() {
        match (line.strip_prefix("```"), opened) {
            (Some(words), None) => opened = Some((words, number + 1, offset + line.len())),
            (Some(_), Some((words, line, start))) => {
                let mut words = words.split_whitespace();
                found.push(Block {
                    language: words.next().unwrap_or_default(),
                    attributes: words.collect(),
                    text: &page[start..offset],
                    range: start..offset,
                    line,
                    section,
                });
                opened = None;
            }
            (None, None) => section = line.strip_prefix("## ").map_or(section, str::trim),
            (None, Some(_)) => {}
        }
        offset += line.len();
    }
    assert!(opened.is_none(), "a block is not closed: {opened:?}");
    found
}

/// Whether the page holds `wanted`; if not, how it differs. With `UPDATE_DOCS` set, makes it so.
pub fn keep_current(path: &Path, wanted: &str) -> Result<(), String> {
    let page = fs::read_to_string(path).unwrap();
    if page == wanted {
        return Ok(());
    }
    if std::env::var_os("UPDATE_DOCS").is_some() {
        fs::write(path, wanted).unwrap();
        return Ok(());
    }
    let pairs = page.lines().zip(wanted.lines());
    let same = pairs.take_while(|(has, wants)| has == wants).count();
    let rest = |text: &str| {
        text.lines()
            .skip(same)
            .take(6)
            .collect::<Vec<_>>()
            .join("\n")
    };
    Err(format!(
        "{}:{} has\n{}\nbut should have\n{}\nRun the tests with UPDATE_DOCS=1 to rewrite it.",
        path.display(),
        same + 1,
        rest(&page),
        rest(wanted),
    ))
}

/// The items of an interface. Each starts in column 0, and a doc comment is one of them.
pub fn interface_items(interface: &str) -> Vec<String> {
    let mut items: Vec<String> = Vec::new();
    for line in interface.split_inclusive('\n') {
        match items.last_mut() {
            Some(item) if line.starts_with(char::is_whitespace) => item.push_str(line),
            _ => items.push(line.to_owned()),
        }
    }
    items
}
