//! Programs of one large definition, on which a search could blow up.

const DECLARATIONS: &str = include_str!("declarations.gadt");

const CONSTRUCTORS: usize = 15;
const IFS: usize = 40;
const CALLS: usize = 20;
const LOOPS: usize = 6;
const CURSORS: usize = 20;
const TOTALS: usize = 10;

/// Each program, with the name of its file.
pub fn programs() -> impl Iterator<Item = (String, String)> {
    let last = format!("x{CALLS}");
    let index = extremum_chain("let pick row x0 =", &format!("read row {last}"));
    let result = extremum_chain("let pick row = efunction x0 ->", &last);
    let programs = [
        ("pairs_15", match_on_pairs()),
        ("ifs_40_statements", if_statements()),
        ("ifs_40_eif", eif_chain()),
        ("min_max_20_index", index),
        ("min_max_20_result", result),
        ("loops_6", nested_loops()),
    ];
    let programs =
        programs.map(|(name, text)| (format!("{name}.gadt"), format!("{DECLARATIONS}{text}")));
    programs
        .into_iter()
        .chain([("cells_30_loops_20.ml".to_owned(), cells_and_loops())])
}

/// A branch for every pair of constructors; the type of the result depends on the first.
fn match_on_pairs() -> String {
    let declarations = lines(CONSTRUCTORS, |i| {
        format!("datatype Unit{i}\ndatacons Tag{i} : Unit{i} --> Tag Unit{i}")
    });
    let branches = lines(CONSTRUCTORS, |i| {
        lines(CONSTRUCTORS, |j| {
            let result = if i == j { "Just x" } else { "Nothing" };
            format!("  | Tag{i} x, Tag{j} _ -> {result}")
        })
    });
    format!(
        "datatype Tag : type\n{declarations}\n\
         let if_alike left right = match left, right with\n{branches}\n"
    )
}

/// Each guard proves the upper bounds of its accesses; the lower bounds are the precondition.
fn if_statements() -> String {
    let statements = lines(IFS, |i| {
        format!("  if at + {i} < width row then write row (at + {i} - 1) (read row (at + {i}));")
    });
    format!("let slide row at =\n{statements}\n  ()\n")
}

/// A cursor that moves on while there is room, and is then used as an index.
fn eif_chain() -> String {
    let steps = lines(IFS, |i| {
        let (x, step) = (format!("x{}", i - 1), i % 3 + 1);
        format!("  let x{i} = eif {x} + {step} < width row then {x} + {step} else {x} in")
    });
    format!("let advance row x0 =\n{steps}\n  read row x{IFS}\n")
}

/// A cursor that moves back and forth, and is clamped to the row at each move.
fn extremum_chain(head: &str, result: &str) -> String {
    let calls = lines(CALLS, |i| match i % 2 {
        1 => format!("  let x{i} = larger (x{} - {i}) 0 in", i - 1),
        _ => format!("  let x{i} = smaller (x{} + {i}) (width row - 1) in", i - 1),
    });
    format!(
        "let larger a b = eif a <= b then b else a\n\
         let smaller a b = eif a <= b then a else b\n\
         {head}\n{calls}\n  {result}\n"
    )
}

/// A loop over each of several rows; the innermost reads them all and writes at the sum of the
/// counters.
fn nested_loops() -> String {
    let rows = (1..=LOOPS).map(|i| format!(" row{i}"));
    let counters: Vec<_> = (1..=LOOPS).map(|i| format!("i{i}")).collect();
    let openings = lines(LOOPS, |i| {
        format!("  let rec loop{i} i{i} = if i{i} < width row{i} then begin")
    });
    let product = (2..=LOOPS).fold("read row1 i1".to_owned(), |product, i| {
        format!("times (read row{i} i{i}) ({product})")
    });
    let closings = lines(LOOPS, |outwards| {
        let i = LOOPS + 1 - outwards;
        format!("  ; loop{i} (i{i} + 1) end in loop{i} 0")
    });
    format!(
        "let convolve out{} =\n{openings}\n  write out ({}) ({product})\n{closings}\n",
        rows.collect::<String>(),
        counters.join(" + "),
    )
}

/// An OCaml function of 500 lines. Each loop moves three of the cursors into a table, reads at all
/// three, and adds to a total.
fn cells_and_loops() -> String {
    let cursors = lines(CURSORS, |i| format!("  let at{i} = ref 0 in"));
    let totals = lines(TOTALS, |i| format!("  let total{i} = ref 0 in"));
    let loops = lines(CURSORS, |i| {
        let [ahead, behind, mark] = [0, 1, 7].map(|it| format!("at{}", (i + it) % CURSORS + 1));
        let total = format!("total{}", i % TOTALS + 1);
        let head = match i % 2 {
            0 => "for _ = 1 to steps do".to_owned(),
            _ => format!("while !{total} < steps do"),
        };
        format!(
            "  {head}
    let seen = table.(!{ahead}) in
    if seen > {i} then begin
      {total} := !{total} + seen;
      if !{ahead} + 1 < size then
        incr {ahead}
      else
        {ahead} := 0
    end else begin
      incr {total};
      if !{behind} > 0 then
        decr {behind}
      else
        {behind} := size - 1
    end;
    let other = table.(!{behind}) in
    if other < seen then begin
      table.(!{behind}) <- seen;
      table.(!{ahead}) <- other
    end;
    if table.(!{mark}) < other then
      {mark} := !{behind};
    {total} := !{total} + 1
  done;"
        )
    });
    let sum = Vec::from_iter((1..=TOTALS).map(|i| format!("!total{i}"))).join(" + ");
    format!(
        "let churn table steps =\n  let size = Array.length table in\n  \
         if size = 0 then invalid_arg \"churn\";\n{cursors}\n{totals}\n{loops}\n  {sum}\n"
    )
}

/// The lines numbered from 1 to `count`.
fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).map(line).collect::<Vec<_>>().join("\n")
}
