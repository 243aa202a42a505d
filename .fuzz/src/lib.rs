//! A mutator that works on words and knows a little grammar, so that most of its programs parse
//! and reach the solver.

use std::ops::Range;

/// One small change to `text`. `None` leaves the turn to libFuzzer's changes of bytes.
pub fn mutate(text: &str, seed: u32) -> Option<String> {
    let mut mutator = Mutator {
        text,
        words: words(text),
        state: u64::from(seed),
    };
    let (place, replacement) = match mutator.below(32) {
        0 => return None,
        1..=8 => mutator.word_for_its_like()?,
        9..=12 => (mutator.operand()?, mutator.other_operand()?.to_string()),
        13..=22 => mutator.wrap(EXPRESSIONS)?,
        23..=25 => mutator.precede()?,
        26 => mutator.wrap(TYPES)?,
        27 => (mutator.operand()?, String::new()),
        28 | 29 => (mutator.line()?, String::new()),
        30 => {
            let line = mutator.line()?;
            (line.clone(), text[line].repeat(2))
        }
        _ => {
            let item = mutator.choose(ITEMS)?;
            (text.len()..text.len(), mutator.fill(item, "0")?)
        }
    };
    Some([&text[..place.start], &replacement, &text[place.end..]].concat())
}

/// Words that can stand for each other.
const FAMILIES: &[&[&str]] = &[
    &["<", "<=", "=", "<>", ">=", ">"],
    &["+", "-"],
    &["&&", "||"],
    &["function", "efunction"],
    &["match", "ematch"],
    &["if", "eif"],
    &["min", "max"],
];

const NUMERALS: &[&str] = &[
    "0",
    "1",
    "2",
    "3",
    "7",
    "4611686018427387904",
    "99999999999999999999",
];

// In templates `@` is the operand that is replaced, `$` one from nearby, and `#` a numeral.

const EXPRESSIONS: &[&str] = &[
    "(@ + $)",
    "(@ - #)",
    "(# * @)",
    "(@ / 2)",
    "(@ / #)",
    "(@, $)",
    "(@ $)",
    "($ @)",
    "(fun z -> @)",
    "((fun z -> z) @)",
    "(let z = @ in z)",
    "(let z, _ = @, $ in z)",
    "(let rec z = @ in z)",
    "(let rec z y = @ in z $)",
    "(let rec z y = w y and w y = @ in z $)",
    "(let rec z : all a. a -> a = fun y -> y in z @)",
    "(if $ <= $ then @ else $)",
    "(if $ < # || not ($ = $) then @ else assert false)",
    "(let z = eif $ <= $ then @ else $ in z)",
    "(eif $ < $ && $ <> # then @ else $)",
    "(match @ with # -> $ | z -> z)",
    "(ematch $ with z when z <= $ -> @ | _ -> $)",
    "(efunction z -> @)",
    "(runtime_failure \"no\")",
    "(assert false)",
];

const STATEMENTS: &[&str] = &[
    " assert num $ <= $; ",
    " assert num $ = $ + #; ",
    " assert num $ < # || $ <> $; ",
    " assert type $ = $; ",
    " let z = $ in ",
    " let $ = $ in ",
    " let rec z y = $ in ",
    " if $ <= $ then $ else ",
    " eif $ = # then $ else ",
    " fun z -> ",
];

const TYPES: &[&str] = &[
    "(@ -> $)",
    "(# @)",
    "(ex k [k <= $]. @)",
    "(ex b. (b, @))",
    "(1/2 @)",
];

const ITEMS: &[&str] = &[
    "\nlet z = $ $\n",
    "\nlet z y = $ y $\n",
    "\nlet y, z = $, $\n",
    "\nlet rec z y = $ (z $)\n",
];

struct Mutator<'a> {
    text: &'a str,
    words: Vec<Range<usize>>,
    state: u64,
}

type Edit = (Range<usize>, String);

impl<'a> Mutator<'a> {
    fn word_for_its_like(&mut self) -> Option<Edit> {
        let (text, at) = (self.text, self.below(self.words.len()));
        let place = self.words.get(at)?.clone();
        let word = &text[place.clone()];
        let like = match FAMILIES.iter().find(|family| family.contains(&word)) {
            Some(family) => self.choose(family)?,
            None if word.starts_with(|c: char| c.is_ascii_digit()) => self.choose(NUMERALS)?,
            None if is_name(word) => {
                let all = self.words.iter().map(|other| &text[other.clone()]);
                let is_upper = |word: &str| word.starts_with(char::is_uppercase);
                let like = all.filter(|other| is_name(other) && is_upper(other) == is_upper(word));
                self.choose(&like.collect::<Vec<_>>())?
            }
            None => return self.word_for_its_like_elsewhere(),
        };
        Some((place, like.to_string()))
    }

    fn word_for_its_like_elsewhere(&mut self) -> Option<Edit> {
        (self.below(16) > 0).then(|| self.word_for_its_like())?
    }

    fn wrap(&mut self, templates: &[&str]) -> Option<Edit> {
        let place = self.operand()?;
        let template = self.choose(templates)?;
        let filled = self.fill_near(template, &self.text[place.clone()], place.start)?;
        Some((place, filled))
    }

    /// Puts a statement where an expression starts.
    fn precede(&mut self) -> Option<Edit> {
        let opens = |word: &&Range<usize>| {
            ["in", "then", "else", ";", "->"].contains(&&self.text[(*word).clone()])
        };
        let ends: Vec<usize> = self.words.iter().filter(opens).map(|it| it.end).collect();
        let (end, template) = (self.choose(&ends)?, self.choose(STATEMENTS)?);
        Some((end..end, self.fill_near(template, "", end)?))
    }

    fn fill(&mut self, template: &str, own: &str) -> Option<String> {
        self.fill_near(template, own, self.text.len())
    }

    /// The names just before `offset` are the likeliest to be in scope there.
    fn fill_near(&mut self, template: &str, own: &str, offset: usize) -> Option<String> {
        let text = self.text;
        let before = self.words.iter().rev().filter(|word| word.start <= offset);
        let names = before.map(|word| &text[word.clone()]);
        let near: Vec<&str> = names.filter(|word| is_name(word)).take(6).collect();
        let mut filled = String::new();
        for character in template.chars() {
            match character {
                '@' => filled += own,
                '$' if self.below(8) == 0 => filled += self.other_operand()?,
                '$' => filled += self.choose(&near)?,
                '#' => filled += self.choose(NUMERALS)?,
                _ => filled.push(character),
            }
        }
        Some(filled)
    }

    /// A name, a numeral or a group in parentheses.
    fn operand(&mut self) -> Option<Range<usize>> {
        let (mut found, mut open) = (Vec::new(), Vec::new());
        for word in &self.words {
            match &self.text[word.clone()] {
                "(" => open.push(word.start),
                ")" => found.extend(open.pop().map(|start| start..word.end)),
                text if is_name(text) || text.parse::<u64>().is_ok() => found.push(word.clone()),
                _ => {}
            }
        }
        self.choose(&found)
    }

    fn other_operand(&mut self) -> Option<&'a str> {
        Some(&self.text[self.operand()?])
    }

    fn line(&mut self) -> Option<Range<usize>> {
        let mut end = 0;
        let lines = self.text.split_inclusive('\n').map(|line| {
            end += line.len();
            end - line.len()..end
        });
        self.choose(&lines.collect::<Vec<_>>())
    }

    fn choose<T: Clone>(&mut self, options: &[T]) -> Option<T> {
        options.get(self.below(options.len())).cloned()
    }

    fn below(&mut self, bound: usize) -> usize {
        self.state =
            (self.state.wrapping_mul(6364136223846793005)).wrapping_add(1442695040888963407);
        (self.state >> 33) as usize % bound.max(1)
    }
}

fn is_name(word: &str) -> bool {
    const KEYWORDS: &str = "all and as assert datacons datatype efunction eif else ematch ex \
        external false fun function if in let match not num open rec test then type when with";
    word.starts_with(|c: char| c.is_ascii_alphabetic()) && !KEYWORDS.split(' ').any(|it| it == word)
}

/// Runs of letters and digits, runs of operator signs, and single other characters.
fn words(text: &str) -> Vec<Range<usize>> {
    let class = |character: char| match character {
        'a'..='z' | 'A'..='Z' | '0'..='9' | '_' | '\'' => Some(true),
        '<' | '>' | '=' | '-' | '&' | '|' => Some(false),
        _ => None,
    };
    let (mut words, mut last): (Vec<Range<usize>>, _) = (Vec::new(), None);
    for (start, character) in text.char_indices() {
        let end = start + character.len_utf8();
        match words.last_mut() {
            Some(word) if last.is_some() && last == class(character) => word.end = end,
            _ if character.is_whitespace() => {}
            _ => words.push(start..end),
        }
        last = class(character);
    }
    words
}
