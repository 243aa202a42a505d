//! Random programs against bounded unrolling, in both directions: what is printed
//! holds on every run found, and what is not printed is broken by one.
//!
//! `HERBRAND_SEEDS=100000` asks for more programs.

use rustc_hash::FxHashMap;

use super::generate::{self, Program, VARIABLES};
use super::oracle::{State, Value, Values, unroll};
use super::{FileId, Random, analyse};

#[test]
fn the_analysis_agrees_with_bounded_unrolling() {
    let seeds = std::env::var("HERBRAND_SEEDS").map_or(1000, |count| count.parse().unwrap());
    let mut tally = Tally::default();
    for seed in 0..seeds {
        compare(seed, &mut tally);
    }
    println!("{tally:?}");
    let rarest = tally
        .links
        .min(tally.denials)
        .min(tally.valid_in_three_variables);
    assert!(rarest as u64 >= seeds / 50, "the programs test too little");
}

#[derive(Debug, Default)]
struct Tally {
    links: usize,
    denials: usize,
    valid_in_three_variables: usize,
}

/// What the analysis says at a probe.
struct Answer {
    is_reachable: bool,
    /// Each as its left side, its right side, and the definitions of `$1`, `$2`, ….
    equalities: Vec<Vec<String>>,
    claim_is_valid: bool,
}

fn compare(seed: u64, tally: &mut Tally) {
    let random = &mut Random(seed);
    let program = generate::program(random);
    let values = &mut Values::default();
    let early = unroll(&program, values, 2, 50);
    let claims: Vec<String> = early.iter().map(|s| claim(random, values, s)).collect();
    let text = program.text(&claims);
    let answers = answers(&program, &text);

    // A wrong denial shows only as an equality that no bound breaks.
    let mut unbroken = None;
    for (bound, width) in [(5, 200), (8, 500), (11, 2000), (14, 5000)] {
        let probes = unroll(&program, values, bound, width);
        unbroken = None;
        for (probe, (states, answer)) in probes.iter().zip(&answers).enumerate() {
            if let Some(wrong) = unsound(values, states, answer, &claims[probe]) {
                panic!("seed {seed}, probe {probe}: a run breaks {wrong}\n{text}");
            }
            let missed = missed(values, states, answer, &claims[probe]);
            unbroken = unbroken.or(missed.map(|what| format!("probe {probe}: {what}")));
        }
        if unbroken.is_none() {
            break;
        }
    }
    assert!(unbroken.is_none(), "seed {seed}, {unbroken:?}\n{text}");

    for (answer, claim) in answers.iter().zip(&claims).filter(|(a, _)| a.is_reachable) {
        let equalities = answer.equalities.iter();
        tally.links += equalities
            .filter(|e| mentioned(&e[1..].concat()) > 0)
            .count();
        tally.denials += usize::from(!answer.claim_is_valid);
        let is_wide = answer.claim_is_valid && mentioned(claim) == 3;
        tally.valid_in_three_variables += usize::from(is_wide);
    }
}

fn mentioned(text: &str) -> usize {
    VARIABLES
        .iter()
        .filter(|name| text.contains(**name))
        .count()
}

/// An assertion that is likely to hold in one of `states`.
fn claim(random: &mut Random, values: &Values, states: &[State]) -> String {
    fn describe(
        random: &mut Random,
        values: &Values,
        state: State,
        value: Value,
        depth: u32,
    ) -> String {
        let holders: Vec<usize> = (1..state.len()).filter(|&v| state[v] == value).collect();
        let (head, arguments) = values.node(value);
        if !holders.is_empty() && random.below(8) > 0 {
            VARIABLES[*random.pick(&holders)].to_owned()
        } else if head.is_ascii_digit() || depth == 0 {
            random.pick(&VARIABLES).to_string()
        } else if arguments.is_empty() {
            head.to_string()
        } else {
            let parts = arguments
                .iter()
                .map(|&v| describe(random, values, state, v, depth - 1));
            format!("{head}({})", parts.collect::<Vec<_>>().join(", "))
        }
    }
    if states.is_empty() {
        return "x = y".to_owned();
    }
    let state = *random.pick(states);
    format!("x = {}", describe(random, values, state, state[0], 4))
}

fn answers(program: &Program, text: &str) -> Vec<Answer> {
    let outcome = analyse(FileId(0), text, true);
    let mut refuted_lines = Vec::new();
    for report in &outcome.diagnostics {
        match report.code.0 {
            "E0807" => {
                refuted_lines.push(text[..report.primary.span.start as usize].lines().count())
            }
            "W0802" => {}
            _ => panic!("{report:?}\n{text}"),
        }
    }
    let answer = |probe| {
        let comment = format!("// {probe}");
        let line = text
            .lines()
            .position(|line| line.ends_with(&comment))
            .unwrap();
        let position = format!(" at {}:1:", line + 1);
        let mut lines = outcome.output.lines();
        assert!(lines.any(|heading| heading.ends_with(&position)));
        let mut answer = Answer {
            is_reachable: true,
            equalities: Vec::new(),
            claim_is_valid: !refuted_lines.contains(&line),
        };
        for line in lines.take_while(|line| line.starts_with(' ')) {
            match line.trim().split_once(" = ") {
                None => answer.is_reachable = line.trim() != "unreachable",
                Some((name, term)) if name.contains('$') => {
                    answer.equalities.last_mut().unwrap().push(term.to_owned());
                }
                Some((name, term)) => answer.equalities.push(vec![name.into(), term.into()]),
            }
        }
        answer
    };
    (0..program.probe_count).map(answer).collect()
}

fn holds(values: &mut Values, states: &[State], equality: &[String]) -> bool {
    states.iter().all(|state| {
        let names = VARIABLES.iter().map(|name| name.to_string());
        let mut known: FxHashMap<String, Value> = names.zip(*state).collect();
        for (index, term) in equality.iter().enumerate().skip(1).rev() {
            let value = values.evaluate(term, &|name| known.get(name).copied());
            known.insert(format!("${}", index - 1), value);
        }
        known[&equality[0]] == known["$0"]
    })
}

fn claim_holds(values: &mut Values, states: &[State], claim: &str) -> bool {
    let sides: Vec<String> = claim.split(" = ").map(String::from).collect();
    holds(values, states, &sides)
}

/// Something that the analysis says and a state contradicts.
fn unsound(values: &mut Values, states: &[State], answer: &Answer, claim: &str) -> Option<String> {
    if !answer.is_reachable && !states.is_empty() {
        return Some("unreachability".to_owned());
    }
    if answer.claim_is_valid && !claim_holds(values, states, claim) {
        return Some(claim.to_owned());
    }
    let mut equalities = answer.equalities.iter();
    let wrong = equalities.find(|equality| !holds(values, states, equality));
    wrong.map(|equality| equality.join(" = "))
}

/// Something that is true of all `states` and that the analysis denies.
fn missed(values: &mut Values, states: &[State], answer: &Answer, claim: &str) -> Option<String> {
    let Some(first) = states.first() else {
        return answer.is_reachable.then(|| "no run gets here".to_owned());
    };
    if !answer.claim_is_valid && claim_holds(values, states, claim) {
        return Some(format!("no run breaks {claim}"));
    }
    let is_printed = |whole: usize, part: Option<usize>| {
        answer.equalities.iter().any(|equality| {
            let right = equality[1..].concat();
            let argument = VARIABLES.iter().position(|name| right.contains(name));
            equality[0] == VARIABLES[whole] && argument == part
        })
    };
    let mut varying = Vec::new();
    for (variable, &value) in first.iter().enumerate() {
        if values.has_unknown(value) || states.iter().any(|state| state[variable] != value) {
            varying.push(variable);
        } else if !is_printed(variable, None) {
            return Some(format!("{} is constant", VARIABLES[variable]));
        }
    }
    for &whole in &varying {
        for &part in varying.iter().filter(|&&part| part != whole) {
            let printed = is_printed(whole, Some(part)) || is_printed(part, Some(whole));
            if !printed && values.is_linked(states, whole, part) {
                return Some(format!(
                    "{} is made of {}",
                    VARIABLES[whole], VARIABLES[part]
                ));
            }
        }
    }
    None
}
