//! The standard library: its schemes, its results in OCaml, and its reference page.

use std::fs;

use crate::support::pages::{interface_items, keep_current};
use crate::support::{Run, Scratch, files_under, has_tool, project_path};

const TOTAL: &str = "open Array
let total v =
  let rec go i sum =
    if i < length v then go (i + 1) (Int.add sum (get v i)) else sum in
  go 0 (Int.of_num 0)
";

/// What follows this line in the reference page is generated.
const GENERATED: &str = "<!-- The rest is generated: UPDATE_DOCS=1 cargo test library -->\n";

#[test]
fn a_loop_over_an_array_needs_no_precondition() {
    let scheme = invargent::check(TOTAL).scheme("total");
    assert_eq!(scheme.as_deref(), Some("∀n. Array (Int, n) [read] → Int"));
}

#[test]
fn a_loop_that_goes_one_too_far_is_refused_with_a_counterexample() {
    let checked = invargent::check(TOTAL.replace('<', "<="));
    let [report] = &checked.reports()[..] else {
        panic!("{}", checked.rendered_reports());
    };
    assert_eq!((report.code, report.line), ("E0401", 4));
    assert!(report.text.contains("i = 0"), "{}", report.text);
}

#[test]
fn sizes_and_positions_add_nothing_to_a_scheme() {
    for (definition, scheme) in [
        (
            "v x = let n = size v in make n x",
            "Array (a, n) → b → Array (b, n)",
        ),
        (
            "v = mapi (fun (Index i) _ -> get v i) v",
            "Array (a, n) → Array (a, n)",
        ),
        ("v = append v (rev v)", "Array (a, n) → Array (a, 2 n)"),
        (
            "v = List.append (to_list v) (to_list v)",
            "Array (a, n) → List.List (a, 2 n)",
        ),
    ] {
        let checked = invargent::check(format!("open Array let f {definition}"));
        let found = checked.scheme("f").unwrap();
        assert!(found.ends_with(scheme) && !found.contains('['), "{found}");
    }
}

#[test]
fn a_call_that_would_fail_at_run_time_is_refused() {
    for call in [
        "Array.make (-1) 'a'",
        "Array.init (-1) (fun _ -> 'a')",
        "Array.get (Array.make 2 'a') 2",
        "Array.set (Array.make 2 'a') (-1) 'b'",
        "Array.sub (Array.make 2 'a') 1 2",
        "Array.blit (Array.make 2 'a') 0 (Array.make 3 'b') 2 2",
        "Array.init 3 (fun (Array.Index i) -> Array.get (Array.make 2 'a') i)",
        "List.head List.Nil",
        "List.nth (List.replicate 2 'a') 2",
        "List.take 3 (List.replicate 2 'a')",
        "List.zip (List.replicate 2 'a') (List.replicate 3 'a')",
        "Matrix.get (Matrix.make 2 3 'a') 2 0",
        "Matrix.column (Matrix.make 2 3 'a') 3",
        "String.get (String.make 2 'a') 2",
        "let t = String.text \"\" in String.get t 0",
        "String.of_code 256",
        "let k = Int.modulo Int.one 0 in ()",
        "let k = Int.to_num Int.one in Array.get (Array.make 1 'a') k",
    ] {
        let checked = invargent::check(format!("let _ = {call}"));
        let reports = checked.reports();
        let is_refused = reports.iter().any(|it| it.code.starts_with("E04"));
        assert!(is_refused, "{call}\n{}", checked.rendered_reports());
    }
}

#[test]
fn a_cell_is_not_polymorphic() {
    for (make, set) in [
        ("Ref.make", "Ref.set cell"),
        ("Array.make 1", "Array.fill cell"),
    ] {
        let first = format!("open Option let cell = {make} None let () = {set} (Some 'a')");
        assert!(!invargent::check(format!("{first}; {set} (Some 1.)")).is_accepted());
    }
}

#[test]
fn the_reference_page_is_current() {
    let path = project_path("docs/stdlib.md");
    let page = fs::read_to_string(&path).unwrap();
    let mut wanted = format!("{}{GENERATED}", page.split_once(GENERATED).unwrap().0);
    for module in modules() {
        let (summary, _) = module.source[2..].split_once("*)").unwrap();
        let summary: Vec<_> = summary.lines().map(str::trim).collect();
        let summary = summary.join("\n").replace(['[', ']'], "`");
        let (name, interface) = (&module.name, module.interface());
        let interface = interface.trim();
        wanted += &format!("\n## {name}\n\n{summary}\n\n```gadti\n{interface}\n```\n");
    }
    keep_current(&path, &wanted).unwrap_or_else(|difference| panic!("{difference}"));
}

#[test]
fn every_value_is_documented_and_called_by_a_test() {
    for module in modules() {
        let path = format!("tests/suite/library/uses_{}.gadt", module.stem);
        let test = fs::read_to_string(project_path(&path)).unwrap();
        let words = test.split(|it: char| !it.is_alphanumeric() && !"._".contains(it));
        let words: Vec<_> = words.collect();
        for pair in interface_items(&module.interface()).windows(2) {
            if let Some(value) = pair[1].trim_start_matches("external ").strip_prefix("val ") {
                let name = format!("{}.{}", module.name, value.split(' ').next().unwrap());
                assert!(pair[0].starts_with("(**"), "{name} has no doc comment");
                assert!(words.contains(&&*name), "{path} does not use {name}");
            }
        }
    }
}

#[test]
fn every_value_gives_the_right_results_in_ocaml() {
    if !has_tool("ocamlc") {
        return;
    }
    for module in modules().iter().filter(|module| module.name != "Io") {
        let (scratch, program) = build(&module.stem, &["expect.ml"]);
        let output = Run::of(&mut scratch.tool(&program, &[])).exits(0).stdout;
        let is_right = !output.is_empty() && output.lines().all(|line| line == "ok");
        assert!(is_right, "{}:\n{output}", module.name);
    }
}

#[test]
fn io_reaches_the_streams_and_the_command_line() {
    if !has_tool("ocamlc") {
        return;
    }
    let (scratch, program) = build("io", &[]);
    scratch.write("input", "a line\n-42\n");
    let input = fs::File::open(scratch.path("input")).unwrap();
    let run = Run::of(scratch.tool(&program, &["x", "y z"]).stdin(input)).exits(5);
    assert_eq!(run.stdout, "words: x,y z\na line\n-42 7 0.5\n");
    assert_eq!(run.stderr, "the end\n");
}

#[test]
fn z3_confirms_every_proof() {
    if !has_tool("z3") {
        return;
    }
    let counts = modules().into_iter().map(|module| {
        let scratch = module.compile(&["--smt2"]);
        scratch.refute(&format!("{}.smt2", module.stem))
    });
    assert!(counts.sum::<usize>() > 0);
}

struct Module {
    name: String,
    stem: String,
    source: String,
}

fn modules() -> Vec<Module> {
    let paths = files_under(&project_path("stdlib"), "gadt").into_iter();
    let modules = paths.map(|path| {
        let stem = path.file_stem().unwrap().to_str().unwrap().to_owned();
        Module {
            name: stem[..1].to_uppercase() + &stem[1..],
            source: fs::read_to_string(&path).unwrap(),
            stem,
        }
    });
    modules.collect()
}

impl Module {
    /// As a program of its own, so that all of it is inferred.
    fn compile(&self, options: &[&str]) -> Scratch {
        let file = format!("{}.gadt", self.stem);
        let scratch = Scratch::with(&[(&file, &self.source)]);
        scratch.accept(&[options, &["--no-ml", &file]].concat());
        scratch
    }

    fn interface(&self) -> String {
        let stamped = self.compile(&[]).read(&format!("{}.gadti", self.stem));
        stamped.split_once('\n').unwrap().1.to_owned()
    }
}

/// Builds the program that tests a module, and gives the path of its executable.
fn build(stem: &str, helpers: &[&str]) -> (Scratch, String) {
    let scratch = Scratch::with(&[]);
    scratch.copy_programs("tests/suite/library", ".");
    scratch.accept(&[&format!("uses_{stem}.gadt")]);
    let program = scratch.link(&[helpers, &[&format!("uses_{stem}.ml")]].concat());
    (scratch, program)
}
