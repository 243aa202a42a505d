//! Runs the functions of OCaml's library on seeded arguments, and shows that their signatures in
//! `stdlib/ocaml` allow what happened. The checker is asked to prove that it cannot happen.

use std::collections::BTreeMap;
use std::fs;

use fastrand::Rng;

use super::Answer;
use crate::support::{Run, Scratch, has_tool, project_path};

#[derive(Clone, Debug, PartialEq)]
enum Type {
    /// A variable is `int`.
    Named(String, Vec<Type>),
    Tuple(Vec<Type>),
    /// Each parameter has its label, as an argument would write it.
    Function(Vec<(String, Type)>, Box<Type>),
}

struct Signature {
    name: String,
    ty: String,
    says_more: bool,
}

/// The parts of `text` between the separators that are outside all brackets.
fn split<'a>(text: &'a str, separator: &str) -> Vec<&'a str> {
    let (mut parts, mut depth, mut start) = (Vec::new(), 0, 0);
    for (position, letter) in text.char_indices() {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        if depth == 0 && position >= start && text[position..].starts_with(separator) {
            parts.push(text[start..position].trim());
            start = position + separator.len();
        }
    }
    parts.push(text[start..].trim());
    parts
}

impl Type {
    fn read(text: &str, module: &str) -> Type {
        let read = |text: &str| Type::read(text, module);
        if let [parameters @ .., result] = &split(text, "->")[..]
            && !parameters.is_empty()
        {
            let labelled = |text: &&str| match split(text, ":")[..] {
                [label, ty] => (format!("~{}:", label.trim_start_matches('?')), read(ty)),
                _ => (String::new(), read(text)),
            };
            let parameters = parameters.iter().map(labelled).collect();
            return Type::Function(parameters, Box::new(read(result)));
        }
        if let parts @ [_, _, ..] = &split(text, "*")[..] {
            return Type::Tuple(parts.iter().copied().map(read).collect());
        }
        let name = *split(text, " ").last().unwrap();
        let before = text[..text.len() - name.len()].trim();
        let arguments = match split(before.get(1..before.len().max(1) - 1).unwrap_or(""), ",") {
            several if several.len() > 1 && before.ends_with(')') => several,
            _ => Vec::from_iter(Some(before).filter(|it| !it.is_empty())),
        };
        let name = match name {
            _ if name.starts_with('(') => return read(&name[1..name.len() - 1]),
            _ if name.starts_with('\'') => "int",
            "t" => module,
            _ => name.trim_end_matches(".t"),
        };
        Type::Named(
            name.to_lowercase(),
            arguments.into_iter().map(read).collect(),
        )
    }

    /// A function stores what it observes of one of its arguments in `seen`.
    fn value(&self, random: &mut Rng) -> Option<String> {
        let (name, arguments) = match self {
            Type::Named(name, arguments) => (name.as_str(), arguments),
            Type::Tuple(parts) => {
                let parts: Option<Vec<_>> = parts.iter().map(|it| it.value(random)).collect();
                return Some(format!("({})", parts?.join(", ")));
            }
            Type::Function(parameters, result) => {
                let watched = random.usize(..parameters.len());
                let names = (0..parameters.len()).map(|it| if it == watched { "x " } else { "_ " });
                let seen = parameters[watched].1.observations("x").pop();
                let (names, seen) = (String::from_iter(names), seen.unwrap_or("0".into()));
                let result = result.value(random)?;
                return Some(format!("(fun {names}-> seen := {seen}; {result})"));
            }
        };
        let several = |random: &mut Rng, ty: &Type| {
            let count = random.usize(..4);
            Some(Option::<Vec<_>>::from_iter((0..count).map(|_| ty.value(random)))?.join("; "))
        };
        let text = |random: &mut Rng| {
            let count = random.choice([0, 1, 2, 3, 4, 9]).unwrap();
            let letters = (0..count).map(|_| random.choice(["a", "B", " ", "\\255"]).unwrap());
            format!("\"{}\"", String::from_iter(letters))
        };
        let number = random
            .choice([-2, -1, 0, 0, 0, 1, 1, 1, 2, 2, 3, 4, 255, 256])
            .unwrap();
        let value = match (name, &arguments[..]) {
            ("int", _) => number.to_string(),
            ("int32", _) => format!("{number}l"),
            ("int64", _) => format!("{number}L"),
            ("nativeint", _) => format!("{number}n"),
            ("float", _) => format!("{number}.5"),
            ("bool", _) => random.bool().to_string(),
            ("unit", _) => String::new(),
            ("char", _) => random.choice(["'a'", "'B'", "' '", "'\\255'"])?.to_owned(),
            ("string", _) => text(random),
            ("bytes", _) => format!("Bytes.of_string {}", text(random)),
            ("buffer", _) => format!(
                "let b = Buffer.create 1 in Buffer.add_string b {}; b",
                text(random)
            ),
            ("array", [ty]) => format!("[|{}|]", several(random, ty)?),
            ("list", [ty]) => format!("[{}]", several(random, ty)?),
            ("seq", [ty]) => format!("List.to_seq [{}]", several(random, ty)?),
            ("queue", [ty]) => format!("Queue.of_seq (List.to_seq [{}])", several(random, ty)?),
            ("stack", [ty]) => format!("Stack.of_seq (List.to_seq [{}])", several(random, ty)?),
            ("hashtbl", pair) => {
                let entries = several(random, &Type::Tuple(pair.to_vec()))?;
                format!("Hashtbl.of_seq (List.to_seq [{entries}])")
            }
            ("ref", [ty]) => format!("ref {}", ty.value(random)?),
            ("option", [_]) if random.bool() => "None".to_owned(),
            ("option", [ty]) => format!("Some {}", ty.value(random)?),
            ("result", [ty, _]) if random.bool() => format!("Ok {}", ty.value(random)?),
            ("result", [_, ty]) => format!("Error {}", ty.value(random)?),
            _ => return None,
        };
        Some(format!("({value})"))
    }

    /// Numbers that tell about the value of `of`.
    fn observations(&self, of: &str) -> Vec<String> {
        let inside = |ty: &Type, around: &dyn Fn(String) -> String| {
            ty.observations("x")
                .into_iter()
                .map(around)
                .collect::<Vec<_>>()
        };
        let case = |ty: &Type, subject: &str, pattern: &str| {
            inside(ty, &|it| {
                format!("(match {subject} with {pattern} -> {it} | _ -> -9)")
            })
        };
        let (name, arguments) = match self {
            Type::Named(name, arguments) => (name.as_str(), &arguments[..]),
            Type::Tuple(parts) if parts.len() == 2 => {
                return [case(&parts[0], of, "x, _"), case(&parts[1], of, "_, x")].concat();
            }
            Type::Tuple(_) | Type::Function(..) => return Vec::new(),
        };
        let module = name[..1].to_uppercase() + &name[1..];
        let elements = match (name, arguments) {
            ("int", _) => return vec![of.to_owned()],
            ("bool", _) => return vec![format!("(if {of} then 1 else 0)")],
            ("char", _) => return vec![format!("(Char.code {of})")],
            ("ref", [ty]) => return case(ty, of, "{ contents = x }"),
            ("option", [ty]) => return case(ty, of, "Some x"),
            ("result", [ok, error]) => {
                return [case(ok, of, "Ok x"), case(error, of, "Error x")].concat();
            }
            ("seq", [ty]) => return case(ty, &format!("{of} ()"), "Seq.Cons (x, _)"),
            ("list", [ty]) => case(ty, of, "x :: _"),
            ("queue", [ty]) => case(ty, &format!("Queue.peek_opt {of}"), "Some x"),
            ("stack", [ty]) => case(ty, &format!("Stack.top_opt {of}"), "Some x"),
            ("hashtbl", [_, ty]) => case(ty, &format!("Hashtbl.find_opt {of} 0"), "Some x"),
            ("buffer", _) => Vec::new(),
            ("array" | "string" | "bytes", _) => {
                let char = Type::Named("char".to_owned(), Vec::new());
                inside(arguments.first().unwrap_or(&char), &|it| {
                    format!(
                        "(if {module}.length {of} = 0 then -9 else let x = {module}.get {of} 0 in {it})"
                    )
                })
            }
            _ => return Vec::new(),
        };
        [vec![format!("({module}.length {of})")], elements].concat()
    }
}

/// The values at the top level of a module's file.
fn signatures(module: &str) -> Vec<Signature> {
    let file = module[..1].to_lowercase() + &module[1..];
    let text = fs::read_to_string(project_path(&format!("stdlib/ocaml/{file}.mli"))).unwrap();
    let read = |item: &str| {
        let rest = item
            .strip_prefix("val ")
            .or(item.strip_prefix("external "))?;
        let (name, rest) = rest.split_once(" : ")?;
        let ty = rest.split("[@@").next()?.split(" = \"").next()?;
        Some(Signature {
            name: name.to_owned(),
            ty: ty.split_whitespace().collect::<Vec<_>>().join(" "),
            says_more: ty.len() < rest.len() && !rest.contains("[@@unknown]"),
        })
    };
    text.replace("\n  ", " ").lines().filter_map(read).collect()
}

/// A call, with its arguments bound before it, and what is observed after it.
struct Trial {
    arguments: String,
    call: String,
    observations: Vec<String>,
    takes_a_number: bool,
}

fn trial(module: &str, signature: &Signature, random: &mut Rng) -> Option<Trial> {
    let (parameters, result) = match Type::read(&signature.ty, module) {
        Type::Function(parameters, result) => (parameters, *result),
        constant => (Vec::new(), constant),
    };
    let mut trial = Trial {
        arguments: "let seen = ref (-9) in ".to_owned(),
        call: format!("{module}.{}", signature.name),
        observations: [vec!["!seen".to_owned()], result.observations("r")].concat(),
        takes_a_number: signature.ty.split(" -> ").any(|it| it == "int") && !parameters.is_empty(),
    };
    for (position, (label, ty)) in parameters.iter().enumerate() {
        trial.arguments += &format!("let a{position} = {} in ", ty.value(random)?);
        trial.call += &format!(" {label}a{position}");
        trial
            .observations
            .extend(ty.observations(&format!("a{position}")));
    }
    Some(trial)
}

/// Gives the phrases to OCaml's toplevel, which goes on after one that it refuses.
fn toplevel(phrases: &str) -> Run {
    let scratch = Scratch::with(&[("phrases", phrases)]);
    let mut command = scratch.tool(
        "ocaml",
        &["-noprompt", "-noinit", "-w", "-a", "-alert", "-all"],
    );
    Run::of(command.stdin(fs::File::open(scratch.path("phrases")).unwrap())).exits(0)
}

/// `is_harmless` if all of the module's functions can be run on any arguments.
fn holds_for(module: &str, is_harmless: bool) {
    if !has_tool("ocaml") {
        return;
    }
    let (mut random, mut trials, mut phrases) = (Rng::with_seed(13), Vec::new(), String::new());
    for signature in signatures(module) {
        let Signature { name, ty, .. } = &signature;
        // One that the installed OCaml is too old for has no line.
        let fits = format!("module type Real = module type of struct let it = {module}.{name} end");
        let wanted = format!(
            "let open {module} in let module M : sig val it : {ty} end = struct let it = {module}.{name} end in ()"
        );
        phrases += &format!("{fits} let () = print_endline \"\\n@has {name}\";;\n");
        phrases += &format!("let () = {wanted}; print_endline \"\\n@fits {name}\";;\n");
        let is_run =
            (is_harmless || signature.says_more) && !name.starts_with("unsafe_") && name != "exit";
        let count = if signature.says_more { 8 } else { 2 };
        trials.extend(
            (0..count)
                .filter(|_| is_run)
                .filter_map(|_| trial(module, &signature, &mut random)),
        );
    }
    for (
        number,
        Trial {
            arguments,
            call,
            observations,
            ..
        },
    ) in trials.iter().enumerate()
    {
        // An observation may have an effect, and the last element of a list is evaluated first.
        let backwards = Vec::from_iter(observations.iter().rev().cloned());
        let shown = format!("List.rev_map string_of_int [{}]", backwards.join("; "));
        phrases += &format!(
            "let () = {arguments}Printf.printf \"\\n@{number} %s\\n\" (match {call} with \
             r -> String.concat \" \" ({shown}) | exception (Invalid_argument _ | Division_by_zero) \
             -> \"fails\" | exception _ -> \"raises\");;\n"
        );
    }
    let output = toplevel(&phrases).stdout;
    let lines: Vec<(&str, &str)> = output
        .lines()
        .filter_map(|it| it.strip_prefix('@')?.split_once(' '))
        .collect();
    let named = |mark| Vec::from_iter(lines.iter().filter(|it| it.0 == mark).map(|it| it.1));
    let misfits = Vec::from_iter(
        named("has")
            .into_iter()
            .filter(|it| !named("fits").contains(it)),
    );
    assert_eq!(misfits, [""; 0], "these have another type in OCaml");

    let outcomes: BTreeMap<usize, &str> = lines
        .iter()
        .filter_map(|it| Some((it.0.parse().ok()?, it.1)))
        .collect();
    assert!(outcomes.len() * 5 > trials.len(), "{output}");
    let denial = |(number, outcome): (&usize, &&str)| {
        let Trial {
            arguments,
            call,
            observations,
            takes_a_number,
        } = &trials[*number];
        let body = match *outcome {
            "fails" if *takes_a_number => format!("ignore ({call})"),
            "fails" | "raises" => format!("try ignore ({call}) with _ -> assert false"),
            values => {
                let same = observations.iter().zip(values.split(' '));
                let same = Vec::from_iter(same.map(|(it, value)| format!("{it} = {value}")));
                format!("let r = {call} in assert (not ({}))", same.join(" && "))
            }
        };
        format!("let trial{number} () = {arguments}{body}\n")
    };
    let program = String::from_iter(outcomes.iter().map(denial));
    let answer = Answer::to(&program);
    assert!(!answer.sites.is_empty(), "{}", answer.json["diagnostics"]);
    let is_doubted = |line| {
        answer
            .sites
            .iter()
            .any(|it| it.line == line && it.verdict != "proved")
    };
    let wrong = Vec::from_iter(
        program
            .lines()
            .zip(1..)
            .filter(|it| !is_doubted(it.1))
            .map(|it| it.0),
    );
    assert!(wrong.is_empty(), "proved, and false:\n{}", wrong.join("\n"));
}

macro_rules! modules {
    ($($test:ident: $module:literal $is_harmless:literal,)*) => {$(
        #[test]
        fn $test() {
            holds_for($module, $is_harmless);
        }
    )*};
}

modules! {
    array: "Array" true,
    bool: "Bool" true,
    buffer: "Buffer" true,
    bytes: "Bytes" true,
    char: "Char" true,
    float: "Float" true,
    hashtbl: "Hashtbl" true,
    int: "Int" true,
    int32: "Int32" true,
    int64: "Int64" true,
    list: "List" true,
    nativeint: "Nativeint" true,
    option: "Option" true,
    queue: "Queue" true,
    random: "Random" true,
    result: "Result" true,
    seq: "Seq" true,
    stack: "Stack" true,
    stdlib: "Stdlib" false,
    string: "String" true,
    sys: "Sys" false,
}
