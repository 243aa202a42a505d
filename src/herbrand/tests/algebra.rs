//! Factorisation and equations between words, on their own.

use super::Random;
use crate::herbrand::budget::Budget;
use crate::herbrand::factor::Factoriser;
use crate::herbrand::free_group::{Conjugators, Word};
use crate::herbrand::term::{Head, Operator, TermId, Terms};

/// A term in prefix notation: `P` takes two arguments, `w` one, and `_` is the hole.
fn term(terms: &mut Terms, text: &str) -> TermId {
    let mut stack = Vec::new();
    for symbol in text.bytes().rev() {
        let arity = usize::from(symbol == b'w') + 2 * usize::from(symbol == b'P');
        let arguments = stack.drain(stack.len() - arity..).rev().collect();
        stack.push(match symbol {
            b'_' => TermId::HOLE,
            _ => terms.make(Head::Operator(Operator(symbol.into())), arguments),
        });
    }
    stack[0]
}

#[track_caller]
fn check_factors(whole: &str, small: &[&str], expected: &[&str]) {
    let terms = &mut Terms::new(Budget::new(usize::MAX));
    let small = small.iter().map(|text| term(terms, text)).collect();
    let mut factoriser = Factoriser::new(terms, small);
    let factors = expected.iter().map(|text| term(terms, text)).collect();
    let hole = Word::from_generators(vec![TermId::HOLE]);
    let expected = Word::product([&Word::from_generators(factors), &hole.inverse()]);
    let whole = term(terms, whole);
    assert_eq!(
        factoriser.quotient(terms, whole, TermId::HOLE),
        Ok(expected)
    );
}

/// After example 4 of the paper.
#[test]
fn of_several_ways_to_factor_only_one_keeps_no_large_constant() {
    check_factors("wPwcwc", &[], &["w_", "P__", "w_", "c"]);
}

/// After example 5 of the paper.
#[test]
fn the_factors_depend_on_the_small_terms() {
    let whole = "PwPdwcwPdwc";
    check_factors(whole, &["wc"], &["P__", "w_", "P_wc", "d"]);
    check_factors(whole, &["d"], &["P__", "w_", "Pd_", "w_", "c"]);
    check_factors(whole, &[], &["P__", "w_", "Pdwc"]);
}

/// A capital is the inverse of its small letter.
fn word(text: &str) -> Word {
    let letters = text.bytes().map(|letter| {
        let generator = TermId::from_index(letter.to_ascii_lowercase().into());
        let word = Word::from_generators(vec![generator]);
        if letter.is_ascii_uppercase() {
            word.inverse()
        } else {
            word
        }
    });
    Word::product(&letters.collect::<Vec<_>>())
}

/// After example 13 of the paper, where balance 0 leaves one solution among templates.
/// The group has more, and a second equation picks that one.
#[test]
fn two_equations_that_do_not_commute_fix_the_conjugator() {
    let mut solutions = Conjugators::All;
    assert!(solutions.restrict(&word("ppQP"), &word("pQ")));
    assert!(solutions.restrict(&word("p"), &word("p")));
    assert!(matches!(&solutions, Conjugators::One(z) if *z == word("p")));
}

#[test]
fn no_conjugator_is_lost_or_wrongly_kept() {
    let mut spellings = vec![String::new()];
    for index in 0..(1 + 4 + 16 + 64 + 256) {
        let longer = ["a", "b", "A", "B"].map(|letter| format!("{}{letter}", spellings[index]));
        spellings.extend(longer);
    }
    let words: Vec<Word> = spellings.iter().map(|text| word(text)).collect();
    let (tiny, short) = (&words[..21], &words[..85]);
    for seed in 0..300 {
        let random = &mut Random(seed);
        let (hidden, root) = (random.pick(short), random.pick(tiny));
        let mut solutions = Conjugators::All;
        let mut remaining: Vec<&Word> = words.iter().collect();
        let mut news = 0;
        for _ in 0..6 {
            let v = match random.below(2) {
                0 => Word::product(vec![root; random.below(4)]),
                _ => random.pick(&words).clone(),
            };
            let is_wrong = random.below(8) == 0;
            let u = v.conjugated_by(if is_wrong { random.pick(short) } else { hidden });
            let before = remaining.len();
            remaining.retain(|z| v.conjugated_by(z) == u);
            let is_news = solutions.restrict(&u, &v);
            news += usize::from(is_news);
            assert!(is_news || remaining.len() == before, "seed {seed}");
            match &solutions {
                Conjugators::None => assert!(remaining.is_empty(), "seed {seed}"),
                Conjugators::One(z) => assert!(remaining.iter().all(|&r| r == z), "seed {seed}"),
                _ => {}
            }
        }
        assert!(news <= 3, "seed {seed}");
    }
}
