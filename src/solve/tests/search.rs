//! Each step of the main loop.

use super::{answer, read::read};
use crate::constraint::text::write;
use crate::solve::Limits;

macro_rules! solves {
    ($($name:ident: $clauses:expr => $answer:expr;)*) => {$(
        #[test]
        fn $name() {
            assert_eq!(answer($clauses, &Limits::default()), $answer);
        }
    )*};
}

solves! {
    an_obligation_is_rounded: "
        function f(a, b)
          case: 3 a + 1 <= 3 b
            prove a + 1 <= b"
        => "f: true";
    a_witness_has_to_be_whole: "
        function f(n)
          some k
          prove n = 2 k"
        => "f: n mod 2 = 0";
    an_odd_constant_has_no_half: "
        function f()
          some k
          prove 7 = 2 k"
        => "unmet: 7 mod 2 = 0";
    a_join_is_exact: "
        function f(a, b)
          assume: 0 <= 0
            range join(k;)
            case: a <= b
              claim join(0)
            case: b + 1 <= a
              claim join(10)
            open join(x)
              any x
              prove x <= 0 || b + 1 <= a"
        => "f: true";
    the_greatest_of_three_is_one_of_them: "
        function f(a, b, c)
          range gives(k; a, b, c)
          case: b <= a, c <= a
            claim gives(a, a, b, c)
          case: a + 1 <= b, c <= b
            claim gives(b, a, b, c)
          case: a + 1 <= c, b + 1 <= c
            claim gives(c, a, b, c)"
        => "f: true; gives: a <= k, b <= k, c <= k, k <= a || k <= b || k <= c";
    a_count_in_steps_of_two_is_bounded_and_even: "
        function f(i, n)
          range gives(k; i, n)
          case: n <= i
            claim gives(0, i, n)
          case: i + 1 <= n
            claim f(i + 1, n)
            open gives(rest, i + 1, n)
              any rest
              claim gives(rest, i, n)
              claim gives(rest + 2, i, n)"
        => "f: true; gives: 0 <= k, 2 i + k <= 2 n || k <= 0, k mod 2 = 0";
    widening_is_narrowed: "
        function f()
          function go(i)
            case: i <= 99
              claim go(i + 7)
            case: 100 <= i
              prove i = 105
          claim go(0)"
        => "f: true";
    entry_is_split_from_the_back_edge: "
        function f(n, start)
          function go(left, last)
            case: 1 <= left
              claim go(left - 1, 4)
            case: left <= 0
              prove last = 4
          case: 1 <= n
            claim go(n, start)"
        => "f: true";
    a_loop_is_split_by_its_guard: "
        function f()
          function go(x, y)
            case: x <= 39
              claim go(x + 1, y)
            case: 40 <= x, x <= 89
              claim go(x + 1, y + 2)
            case: 90 <= x
              prove y = 100
          claim go(0, 0)"
        => "f: true";
    a_loop_is_split_by_a_flag: "
        function f(n)
          function go(turn, a, b)
            case: turn = 0
              claim go(1, a + 3, b)
              prove a = b
            case: turn + 1 <= 0 || 1 <= turn
              claim go(0, a, b + 3)
          claim go(0, n, n)"
        => "f: true";
    a_late_failure_is_not_proved_away: "
        function f()
          function go(i)
            case: i <= 99
              claim go(i + 7)
            case: 100 <= i
              prove i <= 104
          claim go(0)"
        => "unmet: i <= 104";
    split_hands_an_atom_outwards: "
        function f(n, size)
          function go(i)
            case: i + 1 <= n
              prove i + 1 <= size
              claim go(i + 1)
            case: n <= i
          claim go(0)"
        => "f: n <= size";
    an_obligation_under_a_guard_gives_a_clause: "
        function f(lo, hi)
          case: lo + 1 <= hi
            prove 0 <= lo
            claim f(lo + 1, hi)
          case: hi <= lo"
        => "f: 0 <= lo || hi <= lo";
    an_obligation_may_not_be_met_by_never_reaching_it: "
        function f(i, n)
          case: n <= i
            prove i + 1 <= n
          case: i + 1 <= n"
        => "unmet: i + 1 <= n";
    an_invariant_is_not_asked_for: "
        function f(n)
          know: 0 <= n
            prove 0 <= n + 1"
        => "f: true";
}

#[test]
fn a_dump_reads_back_as_the_same_clauses() {
    let source = "open Array
        let rec last v i = eif i >= length v then 0 - 1 else
          let later = last v (i + 2) in eif later < 0 && get v i then i / 2 else later";
    let options = crate::compile::Options {
        inspect: true,
        ..Default::default()
    };
    let program = crate::compile::compile(
        "main.gadt".as_ref(),
        source.as_bytes(),
        &Vec::new(),
        &options,
        None,
    );
    let dump = crate::query::clauses(&program, None);
    let (problem, names) = read(&dump);
    let lines = write(&problem, &names)
        .into_iter()
        .map(|it| format!("{}{}", "  ".repeat(it.depth), it.text));
    let written = dump
        .lines()
        .skip(1)
        .map(|it| it.split("  --").next().unwrap());
    assert_eq!(lines.collect::<Vec<_>>(), written.collect::<Vec<_>>());
    assert!(answer(&dump, &Limits::default()).starts_with("last: 0 <= i;"));
}
