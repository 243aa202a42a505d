//! The programs under `examples`: what is inferred, what they print, and Z3's view of the proofs.

use crate::support::pages::interface_items;
use crate::support::{Run, Scratch, files_under, has_tool, project_path};

struct Example {
    folder: &'static str,
    /// Each after those that it uses, with schemes that it must meet or better.
    modules: &'static [(&'static str, &'static str)],
    output: &'static str,
}

macro_rules! examples {
    ($($name:ident: $example:expr;)*) => {
        const EXAMPLES: &[Example] = &[$($example),*];
        $(#[test] fn $name() { $example.check() })*
    };
}

examples! {
    avl: Example {
        folder: "examples",
        modules: &[("avl", "
val height : ∀n. Tree n → Num n
val node : ∀n, k[k ≤ n + 1 ∧ n ≤ k + 1].
  Tree n → Int → Tree k → ∃i[i = max (n + 1, k + 1)]. Tree i
val insert : ∀n. Int → Tree n → ∃k[1 ≤ k ∧ n ≤ k ∧ k ≤ n + 1]. Tree k
val pop_greatest : ∀n[1 ≤ n]. Tree n → ∃k[n - 1 ≤ k ∧ k ≤ n]. (Int, Tree k)
val delete : ∀n[0 ≤ n]. Int → Tree n → ∃k[0 ≤ k ∧ n - 1 ≤ k ∧ k ≤ n]. Tree k")],
        output: "height 4: 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15\nheight 3: 2 4 6 8 10 12 14\n",
    };
    binary_search: Example {
        folder: "examples",
        modules: &[("binary_search", "
val find : ∀n. Array (Int, n) → Int → ∃k[-1 ≤ k ∧ k < n]. Num k
val count_up_to : ∀n. Array (Int, n) → Int → ∃k[0 ≤ k ∧ k ≤ n]. Num k
val round_down : ∀n. Array (Int, n) → Int → Option.Option Int")],
        output: "49: position 7, rounds down to 49\n50: position -1, rounds down to 49\n",
    };
    evaluator: Example {
        folder: "examples",
        modules: &[("evaluator", "
val run : ∀a. Term a → a
val describe : Term Int → Term String")],
        output: "small: 49\nlarge: 144\n",
    };
    lists: Example {
        folder: "examples",
        modules: &[("lists", "
val last : ∀a, n[1 ≤ n]. Row (a, n) → a
val range : ∀n, k[n ≤ k]. Num n → Num k → Row (Int, k - n)
val stutter : ∀a, n. Row (a, n) → Row (a, 2 n)
val between : ∀a, b, n[1 ≤ n]. (a → a → b) → Row (a, n) → Row (b, n - 1)
val squeeze : ∀a, n. (a → a → Bool) → Row (a, n) → ∃k[min (n, 1) ≤ k ∧ k ≤ n]. Row (a, k)")],
        output: " 1 1 2 2 3 3\n 2 3 4 5 6\n 1 2 3\n3\n",
    };
    loops: Example {
        folder: "examples",
        modules: &[("loops", "
val reverse : ∀a, n. Array.Array (a, n) → ()
val first_below : ∀n. Int → Array.Array (Int, n) → Option.Option (∃k[0 ≤ k ∧ k < n]. Num k)")],
        output: "11 is at position 5\n",
    };
    grades: Example {
        folder: "examples/grades",
        modules: &[
            ("stats", "
val median : ∀n[1 ≤ n]. Array (Int, n) → Int
val histogram : ∀n, k[0 ≤ n]. Num n → Int → Array (Int, k) → Array (Int, n)"),
            ("chart", "
val print : ∀n, k[n ≤ k]. Array.Array (String, n) → Array.Array (Int, k) → ()"),
            ("main", "
val marks : Array.Array (Int, 12)"),
        ],
        output: " 0-24 |###\n25-49 |###\n50-74 |###\n75-99 |###\nmedian 50\n",
    };
}

#[test]
fn every_example_is_tested() {
    let paths = EXAMPLES.iter().flat_map(|example| {
        let folder = project_path(example.folder);
        (example.modules.iter()).map(move |(name, _)| folder.join(format!("{name}.gadt")))
    });
    let mut tested: Vec<_> = paths.collect();
    tested.sort();
    assert_eq!(tested, files_under(&project_path("examples"), "gadt"));
}

#[test]
fn a_small_slip_in_an_example_is_refused() {
    for (file, right, wrong) in [
        ("avl.gadt", "balance left key rest", "node left key rest"),
        (
            "avl.gadt",
            "if l >= r then l else r",
            "if l >= r then r else l",
        ),
        ("binary_search.gadt", "(length v - 1)", "(length v)"),
        ("binary_search.gadt", "lo >= hi", "lo > hi"),
        ("evaluator.gadt", "Spell area", "area"),
        ("lists.gadt", "range 1 4", "range 1 1"),
        ("loops.gadt", "!multiple <= n", "!multiple <= n + 1"),
        ("grades/main.gadt", "histogram 4", "histogram 3"),
        ("grades/main.gadt", "init 12", "init 0"),
    ] {
        let scratch = Scratch::with(&[]);
        scratch.copy_programs("examples", ".");
        scratch.write(file, scratch.read(file).replacen(right, wrong, 1));
        let run = scratch.run(&["--no-ml", file]);
        assert_eq!(run.status, Some(2), "{file} with {wrong}\n{}", run.stderr);
    }
}

impl Example {
    fn check(&self) {
        let scratch = Scratch::with(&[]);
        scratch.copy_programs(self.folder, ".");
        for (name, schemes) in self.modules {
            let (source, interface) = (format!("{name}.gadt"), format!("{name}.gadti"));
            scratch.accept(&["--smt2", &source]);
            let mut declarations = interface_items(&scratch.read(&interface));
            declarations.retain(|item| !item.starts_with("val "));
            scratch.write(&interface, declarations.concat() + schemes);
            scratch.accept(&["--check", &source]);
        }
        let files = |extension: &str| -> Vec<String> {
            let names = self.modules.iter().map(|module| module.0);
            names.map(|name| format!("{name}.{extension}")).collect()
        };
        if has_tool("ocamlc") {
            let exports = files("ml");
            let program = scratch.link(&exports.iter().map(String::as_str).collect::<Vec<_>>());
            let run = Run::of(&mut scratch.tool(&program, &[])).exits(0);
            assert_eq!(run.stdout, self.output);
        }
        if has_tool("z3") {
            for queries in files("smt2") {
                scratch.refute(&queries);
            }
        }
    }
}
