//! Writes equalities, in space linear in the number of their distinct subterms.

use rustc_hash::FxHashMap;

use super::budget::Bounded;
use super::infer::Invariant;
use super::program::Program;
use super::term::{Head, TermId, Terms};

/// Adds the lines of `invariant` to `output`. A long term gets names `$1`, `$2`, …
/// for the subterms that it repeats.
pub fn invariant(
    program: &Program<'_>,
    terms: &mut Terms,
    invariant: Invariant,
    output: &mut String,
) -> Bounded<()> {
    let shared = repeated_subterms(terms, invariant.term)?;
    let argument = invariant.argument;
    let style = Style {
        program,
        hole: argument.map_or("", |argument| program.variables[argument.0].name),
        numbers: shared.iter().copied().zip(1..).collect(),
    };
    let name = program.variables[invariant.variable.0].name;
    let definitions = shared.iter().zip(1..).map(|(&term, number)| {
        let keyword = if number == 1 { "where" } else { "and" };
        (format!("    {keyword:>5} ${number} = "), term)
    });
    for (start, term) in
        std::iter::once((format!("  {name} = "), invariant.term)).chain(definitions)
    {
        let before = output.len();
        output.push_str(&start);
        style.write(terms, term, before + terms.budget.left(), output);
        output.push('\n');
        terms.budget.spend(output.len() - before)?;
    }
    Ok(())
}

/// The beginning of a ground term, for a report.
pub fn excerpt(program: &Program<'_>, terms: &Terms, term: TermId) -> String {
    let style = Style {
        program,
        hole: "",
        numbers: FxHashMap::default(),
    };
    let mut text = String::new();
    style.write(terms, term, EXCERPT_LENGTH, &mut text);
    abbreviate(&text)
}

/// `text` on one line, cut short if it is long.
pub fn abbreviate(text: &str) -> String {
    let line = text.split_whitespace().collect::<Vec<_>>().join(" ");
    match line.char_indices().nth(EXCERPT_LENGTH) {
        Some((end, _)) => format!("{}…", &line[..end]),
        None => line,
    }
}

const EXCERPT_LENGTH: usize = 60;

/// Terms of up to this many symbols are written out in full.
const PLAIN_SIZE: u32 = 64;

struct Style<'a> {
    program: &'a Program<'a>,
    hole: &'a str,
    /// The subterms that have names.
    numbers: FxHashMap<TermId, usize>,
}

impl Style<'_> {
    /// Writes `root`, but stops once `output` is longer than `limit`.
    fn write(&self, terms: &Terms, root: TermId, limit: usize, output: &mut String) {
        enum Piece {
            Text(&'static str),
            Term(TermId),
        }
        let mut stack = vec![Piece::Term(root)];
        while let Some(piece) = stack.pop()
            && output.len() <= limit
        {
            let term = match piece {
                Piece::Text(text) => {
                    output.push_str(text);
                    continue;
                }
                Piece::Term(term) => term,
            };
            if let Some(number) = self.numbers.get(&term).filter(|_| term != root) {
                output.push_str(&format!("${number}"));
                continue;
            }
            output.push_str(match terms.head(term) {
                Head::Hole => self.hole,
                Head::Fresh(_) => "?",
                Head::Operator(operator) => self.program.operators[operator.0 as usize],
            });
            let arguments = terms.arguments(term);
            if !arguments.is_empty() {
                stack.push(Piece::Text(")"));
            }
            for (index, &argument) in arguments.iter().enumerate().rev() {
                stack.push(Piece::Term(argument));
                stack.push(Piece::Text(if index == 0 { "(" } else { ", " }));
            }
        }
    }
}

/// The compound subterms of a long term that several others use, each before its own parts.
fn repeated_subterms(terms: &mut Terms, root: TermId) -> Bounded<Vec<TermId>> {
    if terms.size(root) <= PLAIN_SIZE {
        return Ok(Vec::new());
    }
    let mut uses: FxHashMap<TermId, usize> = FxHashMap::default();
    let mut repeated = Vec::new();
    let mut stack = vec![root];
    while let Some(term) = stack.pop() {
        terms.budget.spend(2)?;
        let count = uses.entry(term).or_default();
        *count += 1;
        match *count {
            1 => stack.extend(terms.arguments(term)),
            2 if !terms.arguments(term).is_empty() => repeated.push(term),
            _ => {}
        }
    }
    repeated.sort_unstable_by(|a, b| b.cmp(a));
    Ok(repeated)
}
