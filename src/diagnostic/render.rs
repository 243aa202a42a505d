//! Reports as text for people.
//!
//! A report is a frame around the labels of each file. Its first location is always that of
//! its primary label.

use anstyle::{Ansi256Color, AnsiColor, Color};

use super::arrows::{self, Mark, Row};
use super::excerpt::{Excerpt, printable};
use super::{Code, ColumnUnit, Diagnostic, Label, Severity, Sources, Span};

/// Labels past this many are only counted.
const MOST_LABELS: usize = 24;
/// A line of a message is cut after this many characters.
const LONGEST_MESSAGE: usize = 1000;
const RELATED_COLOUR: Color = Color::Ansi(AnsiColor::Cyan);
const FRAME_COLOUR: Color = Color::Ansi256(Ansi256Color(246));

/// How a report looks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Plain,
    /// With ANSI colour codes.
    Coloured,
    /// One plain line, in the form that editors expect of a compiler.
    Short,
}

/// The reports one after another, without colour.
pub fn render_plain<'a>(
    diagnostics: impl IntoIterator<Item = &'a Diagnostic>,
    sources: &Sources,
) -> String {
    (diagnostics.into_iter())
        .map(|diagnostic| render(diagnostic, sources, Style::Plain))
        .collect()
}

/// One report, ending in a newline.
pub fn render(diagnostic: &Diagnostic, sources: &Sources, style: Style) -> String {
    if style == Style::Short {
        let Diagnostic { title, primary, .. } = diagnostic;
        let message = match primary.message.is_empty() {
            true => title.clone(),
            false => format!("{title}: {}", primary.message),
        };
        return short(
            &sources.locate_in(primary.span, ColumnUnit::Byte),
            diagnostic.code,
            diagnostic.severity,
            &message,
        );
    }
    let (_, colour) = appearance(diagnostic.severity);
    let mut groups: Vec<Vec<(&Label, Color)>> = vec![vec![(&diagnostic.primary, colour)]];
    for label in diagnostic.related.iter().take(MOST_LABELS) {
        let same_file = |group: &&mut Vec<(&Label, Color)>| group[0].0.span.file == label.span.file;
        match groups.iter_mut().find(same_file) {
            Some(group) => group.push((label, RELATED_COLOUR)),
            None => groups.push(vec![(label, RELATED_COLOUR)]),
        }
    }
    let sections: Vec<Vec<Row>> = (groups.iter()).map(|group| draw(group, sources)).collect();
    let last_line = sections.iter().flatten().filter_map(|row| row.line).max();
    let mut frame = Frame {
        text: heading(
            diagnostic.code,
            diagnostic.severity,
            &diagnostic.title,
            style,
        ),
        width: last_line.unwrap_or(0).to_string().len(),
        style,
    };

    for (position, (group, rows)) in groups.iter().zip(sections).enumerate() {
        if position > 0 {
            frame.row(None, "│", "");
        }
        let place = one_line(&sources.locate(group[0].0.span));
        let corner = if position == 0 { "╭─[" } else { "├─[" };
        let close = style.paint("]", FRAME_COLOUR);
        frame.row(None, corner, &format!(" {place} {close}"));
        frame.row(None, "│", "");
        for row in rows {
            let bar = if row.is_elided { "┆" } else { "│" };
            frame.row(row.line, bar, &format!(" {}", style.text_of(&row)));
        }
    }
    let hidden = diagnostic.related.len().saturating_sub(MOST_LABELS);
    let hidden = (hidden > 0).then(|| format!("{hidden} more places are not shown"));
    let notes = diagnostic.notes.iter().chain(&hidden);
    let hint = diagnostic.hint.iter().map(|hint| ("Help", hint));
    for (position, (word, text)) in notes.map(|note| ("Note", note)).chain(hint).enumerate() {
        if position == 0 {
            frame.row(None, "│", "");
        }
        frame.remark(word, text);
    }
    let bottom = style.paint(&format!("{}╯", "─".repeat(frame.width + 2)), FRAME_COLOUR);
    frame.text + &bottom + "\n"
}

/// The first line of a report.
pub fn heading(code: Code, severity: Severity, title: &str, style: Style) -> String {
    if style == Style::Short {
        return short("invargent", code, severity, title);
    }
    let (kind, colour) = appearance(severity);
    let lead = style.paint(&format!("[{}] {kind}:", code.0), colour);
    format!("{lead} {}\n", one_line(title))
}

fn short(place: &str, code: Code, severity: Severity, message: &str) -> String {
    let kind = match severity {
        Severity::Warning => "warning",
        Severity::Error | Severity::Limit => "error",
    };
    let message = Vec::from_iter(message.split_whitespace()).join(" ");
    format!(
        "{}: {kind}: {} [{}]\n",
        one_line(place),
        one_line(&message),
        code.0
    )
}

fn appearance(severity: Severity) -> (&'static str, Color) {
    match severity {
        Severity::Error => ("Error", AnsiColor::Red.into()),
        Severity::Limit => ("Limit", AnsiColor::Magenta.into()),
        Severity::Warning => ("Warning", AnsiColor::Yellow.into()),
    }
}

impl Style {
    fn paint(self, text: &str, colour: Color) -> String {
        match self {
            Style::Plain | Style::Short => text.to_owned(),
            Style::Coloured => {
                let style = colour.on_default();
                format!("{style}{text}{style:#}")
            }
        }
    }

    fn text_of(self, row: &Row) -> String {
        let runs = row.cells.chunk_by(|one, next| one.1 == next.1);
        let painted = runs.map(|run| {
            let text: String = run.iter().map(|cell| cell.0).collect();
            match run[0].1 {
                Some(colour) if !text.trim().is_empty() => self.paint(&text, colour),
                _ => text,
            }
        });
        painted.collect()
    }
}

struct Frame {
    text: String,
    /// Of the column of line numbers.
    width: usize,
    style: Style,
}

impl Frame {
    fn row(&mut self, line: Option<u32>, bar: &str, text: &str) {
        let number = line.map(|line| line.to_string()).unwrap_or_default();
        let margin = format!(" {number:>width$} {bar}", width = self.width);
        self.text += &self.style.paint(&margin, FRAME_COLOUR);
        self.text += text.trim_end();
        self.text.push('\n');
    }

    fn remark(&mut self, word: &str, text: &str) {
        let mut lead = format!("{}:", self.style.paint(word, AnsiColor::Green.into()));
        for line in text.lines() {
            self.row(None, "│", &format!(" {lead} {}", one_line(line)));
            lead = " ".repeat(word.len() + 1);
        }
    }
}

/// The rows for labels that are all in one file.
fn draw(labels: &[(&Label, Color)], sources: &Sources) -> Vec<Row> {
    let Some(file) = sources.get(labels[0].0.span.file) else {
        let row = |(label, _): &(&Label, Color)| {
            let mut row = Row::default();
            row.write(&one_line(&label.message), None);
            row
        };
        return labels.iter().map(row).collect();
    };
    let spans: Vec<Span> = labels.iter().map(|(label, _)| label.span).collect();
    let excerpt = Excerpt::new(file, &spans);
    let marks = (excerpt.ranges.iter().zip(labels)).map(|(range, (label, colour))| Mark {
        range: range.clone(),
        message: one_line(&label.message),
        colour: *colour,
    });
    arrows::draw(&excerpt, marks.collect())
}

fn one_line(text: &str) -> String {
    let mut characters = text.chars();
    let kept = characters.by_ref().take(LONGEST_MESSAGE);
    let mut line: String = kept.map(printable).collect();
    if characters.next().is_some() {
        line.push('…');
    }
    line
}
