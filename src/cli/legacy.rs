//! The spelling of InvarGenT 2.0's flags: one dash, and underscores.
//!
//! `-no_ml` becomes `--no-ml` before clap sees it, and solver-tuning flags are set aside.

use std::ffi::OsString;

use clap::error::ErrorKind;

const TUNING_WITH_VALUE: &[&str] = &[
    "abd-lin-thres-scaling",
    "abd-pow-scaling",
    "affine-penalty",
    "complexity-penalty",
    "concl-abd-penalty",
    "convergence-step",
    "iterations-timeout",
    "num-abduction-fail",
    "num-abduction-rotations",
    "num-abduction-timeout",
    "num-prune-at",
    "postcond-opti-limit",
    "postcond-rotations",
    "postcond-subopti-limit",
    "reward-constrn",
    "term-abduction-fail",
    "term-abduction-timeout",
];

const TUNING_WITHOUT_VALUE: &[&str] = &[
    "annotating-letin",
    "early-num-abduction",
    "early-postcond-abd",
    "let-in-fallback",
    "more-existential",
    "more-general-num",
    "no-alien-prem",
    "no-num-abduction",
    "not-annotating-fun",
    "only-off-by-1",
    "passing-ineq-trs",
    "prefer-bound-to-local",
    "prefer-bound-to-outer",
    "prefer-guess",
    "richer-answers",
    "same-with-assertions",
    "stronger-pruning",
    "weaker-pruning",
];

#[derive(Debug, Default)]
pub struct Translated {
    /// The command line in clap's spelling.
    pub words: Vec<OsString>,
    /// The tuning flags as they were written, once each.
    pub ignored: Vec<String>,
}

/// Rewrites the flags of the main command. What follows a subcommand or `--` is left alone.
pub fn translate(words: Vec<OsString>, grammar: &clap::Command) -> Result<Translated, clap::Error> {
    let mut result = Translated::default();
    let is_subcommand = |word| grammar.find_subcommand(word).is_some();
    if words.get(1).is_some_and(is_subcommand) {
        result.words = words;
        return Ok(result);
    }
    let mut words = words.into_iter();
    result.words.extend(words.next());
    while let Some(word) = words.next() {
        if word == "--" {
            result.words.push(word);
            break;
        }
        let Some(flag) = word.to_str().and_then(Flag::parse) else {
            result.words.push(word);
            continue;
        };
        let name = flag.name.as_str();
        let takes_value = TUNING_WITH_VALUE.contains(&name);
        if takes_value || TUNING_WITHOUT_VALUE.contains(&name) {
            if takes_value && flag.value.is_empty() && !words.next().is_some_and(is_number) {
                let message = format!("a number is required after '{}'\n", flag.written);
                return Err(clap::Error::raw(ErrorKind::InvalidValue, message));
            }
            if !result.ignored.iter().any(|known| known == flag.written) {
                result.ignored.push(flag.written.to_owned());
            }
        } else if flag.is_long() {
            result.words.push(format!("--{name}{}", flag.value).into());
        } else {
            result.words.push(word);
        }
    }
    result.words.extend(words);
    Ok(result)
}

struct Flag<'a> {
    /// With its dashes, without its value.
    written: &'a str,
    /// In kebab case, without the leading dashes.
    name: String,
    /// Empty, or from the `=` on.
    value: &'a str,
}

impl Flag<'_> {
    fn parse(word: &str) -> Option<Flag<'_>> {
        let (written, value) = word.split_at(word.find('=').unwrap_or(word.len()));
        let name = written.strip_prefix('-')?;
        Some(Flag {
            written,
            name: name.strip_prefix('-').unwrap_or(name).replace('_', "-"),
            value,
        })
    }

    /// A misspelt word counts as long, so that clap suggests the nearest long option
    /// instead of complaining of its first letter.
    fn is_long(&self) -> bool {
        let attached_value = match self.written.as_bytes() {
            [b'-', b'I', ..] => true,
            [b'-', b'j', rest @ ..] => rest.iter().all(u8::is_ascii_digit),
            _ => false,
        };
        self.name.len() > 1 && !attached_value
    }
}

fn is_number(word: OsString) -> bool {
    word.to_str()
        .is_some_and(|text| text.parse::<f64>().is_ok())
}
