//! Proofs that rest on a product which may wrap around, and proofs that do not.

const PRELUDE: &str = "\
let rec factorial n = if n <= 0 then 1 else n * factorial (n - 1)
let table = Array.make 16 'x'
";

fn is_warned_of(source: &str) -> bool {
    let checked = invargent::check(format!("{PRELUDE}{source}"));
    assert!(checked.is_accepted(), "{}", checked.rendered_reports());
    checked.rendered_reports().contains("[W0404]")
}

#[test]
fn a_proof_that_rests_on_an_unbounded_product_is_warned_of() {
    for source in [
        "let f n = let rec go i p = if i < n then go (i + 1) (p * 2) else 7 / p in go 0 1",
        "let f s = let h = String.fold_left (fun h c -> h * 31 + String.code c) 0 s in
           if h < 16 then Array.get table h else ' '",
        "let f n = 100 / factorial n",
        "let more n = factorial n + 1  let f n = Array.make (more n) 'x'",
    ] {
        assert!(is_warned_of(source), "{source}");
    }
}

#[test]
fn a_product_that_is_bounded_or_proves_nothing_is_not() {
    for source in [
        "let f n = Io.print_int (factorial n)",
        "let f v = let rec go i = if i < Array.length v then (Array.set v i 'x'; go (2 * i + 1)) in go 0",
        "let f s = Array.get table (Int.modulo (String.fold_left (fun h c -> h * 31 + String.code c) 0 s) 16)",
        "let f s = Array.get table (String.fold_left (fun h c -> Int.modulo (h * 31 + String.code c) 16) 0 s)",
        "let f n = let k = factorial n in if 0 <= k && k < 16 then Array.get table k else ' '",
    ] {
        assert!(!is_warned_of(source), "{source}");
    }
}
