//! No files of `src` import each other in a circle, nor do its folders, and no stage imports a
//! later one.
//!
//! An import is a `use`, or a path from `crate`, `super` or `self` anywhere in the code. A name
//! that a module only passes on with `pub use` counts as imported from the file that defines it.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use crate::support::{files_under, project_path};

const STAGES: [&str; 7] = [
    "syntax",
    "resolve",
    "lower",
    "constraint",
    "solve",
    "check",
    "emit",
];

/// The segments of a path. That of a module starts below `crate`.
type Path = Vec<String>;
type Graph = BTreeMap<String, BTreeSet<String>>;

#[test]
fn no_files_import_each_other_in_a_circle() {
    assert_eq!(circles(&Crate::read().files()), [""; 0]);
}

#[test]
fn no_folders_import_each_other_in_a_circle() {
    assert_eq!(circles(&Crate::read().folders()), [""; 0]);
}

#[test]
fn no_stage_imports_a_later_one() {
    let folders = Crate::read().folders();
    assert!(folders["resolve"].contains("syntax"));
    for (position, stage) in STAGES.into_iter().enumerate() {
        let imported = reachable(&folders, stage);
        for later in &STAGES[position + 1..] {
            assert!(!imported.contains(later), "`{stage}` depends on `{later}`");
        }
    }
    assert!(!reachable(&folders, "check").contains("solve"));
}

#[test]
fn a_circle_is_found_however_it_is_written() {
    let found = |back: &str| {
        let code = Crate::of([
            ("a", "mod b; mod c; pub use b::{One, Two as Other};"),
            ("a::b", "use super::c::{self, Three};"),
            ("a::c", back),
        ]);
        circles(&code.files())
    };
    for back in [
        "use super::b::One;",
        "use crate::{a::{b::*}};",
        "use super::Other;",
        "fn f() { crate::a::b::g() }",
    ] {
        assert_eq!(found(back), ["a::b, a::c"], "{back}");
    }
    for harmless in [
        "// use super::b::One;",
        "#[cfg(test)]\nmod tests { use super::b; }",
    ] {
        assert_eq!(found(harmless), [""; 0], "{harmless}");
    }
}

struct Crate {
    modules: BTreeMap<Path, Module>,
}

#[derive(Default)]
struct Module {
    imports: Vec<Path>,
    /// By the name under which each is passed on.
    passed_on: BTreeMap<String, Path>,
}

impl Crate {
    /// All of `src` but the tests.
    fn read() -> Crate {
        let root = project_path("src");
        let files = files_under(&root, "rs").into_iter().filter_map(|file| {
            let relative = file.strip_prefix(&root).unwrap().with_extension("");
            let mut path: Vec<_> = relative.iter().map(|it| it.to_str().unwrap()).collect();
            path.pop_if(|last| ["mod", "lib"].contains(last));
            let text = fs::read_to_string(&file).unwrap();
            (!path.contains(&"tests")).then(|| (path.join("::"), text))
        });
        Crate::of(files)
    }

    fn of<T: AsRef<str>>(files: impl IntoIterator<Item = (T, T)>) -> Crate {
        let module = |(name, text): (T, T)| {
            let path = name.as_ref().split_terminator("::").map(str::to_owned);
            (path.collect(), Module::read(text.as_ref()))
        };
        Crate {
            modules: files.into_iter().map(module).collect(),
        }
    }

    fn files(&self) -> Graph {
        self.graph(|module| module.join("::"))
    }

    fn folders(&self) -> Graph {
        self.graph(|module| module.first().cloned().unwrap_or_default())
    }

    fn graph(&self, node: impl Fn(&Path) -> String) -> Graph {
        let mut graph = Graph::new();
        for (name, module) in &self.modules {
            let imported = (module.imports.iter()).filter_map(|path| self.home(name, path));
            let others = imported.map(|it| node(&it)).filter(|it| *it != node(name));
            graph.entry(node(name)).or_default().extend(others);
        }
        graph
    }

    /// The module that defines what `path` means in `from`, unless that is in another crate.
    fn home(&self, from: &Path, path: &[String]) -> Option<Path> {
        let mut module = from.clone();
        for (position, segment) in path.iter().enumerate() {
            let child = [&module[..], std::slice::from_ref(segment)].concat();
            match segment.as_str() {
                "crate" => module.clear(),
                "super" => drop(module.pop()),
                "self" => {}
                _ if self.modules.contains_key(&child) => module = child,
                _ if position == 0 => return None,
                name => match self.modules.get(&module)?.passed_on.get(name) {
                    Some(origin) => return self.home(&module, origin),
                    None => break,
                },
            }
        }
        Some(module)
    }
}

impl Module {
    fn read(text: &str) -> Module {
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let lines = code.lines().map(|line| line.split("//").next().unwrap());
        let words: Vec<&str> = lines.flat_map(words).collect();
        let (mut module, mut at) = (Module::default(), 0);
        while let Some(&word) = words.get(at) {
            let is_use = word == "use";
            let starts_path = ["crate", "super", "self"].contains(&word);
            if !(is_use || starts_path && words.get(at + 1) == Some(&"::")) {
                at += 1;
                continue;
            }
            let is_public = is_use && matches!(words[..at], [.., "pub"] | [.., "pub", "(", _, ")"]);
            at += usize::from(is_use);
            for (name, path) in use_tree(&words, &mut at, Path::new()) {
                match is_public {
                    true => drop(module.passed_on.insert(name, path)),
                    false => module.imports.push(path),
                }
            }
        }
        module
    }
}

/// Names, `::`, and single signs.
fn words(mut line: &str) -> Vec<&str> {
    let mut words = Vec::new();
    while let Some(first) = line.chars().next() {
        let name = line.find(|it: char| !it.is_alphanumeric() && it != '_');
        let length = match name.unwrap_or(line.len()) {
            0 if line.starts_with("::") => 2,
            0 => first.len_utf8(),
            length => length,
        };
        words.extend((!first.is_whitespace()).then_some(&line[..length]));
        line = &line[length..];
    }
    words
}

/// Reads `a::{b, c::d as e}`, and gives each path with the name that it brings in.
fn use_tree(words: &[&str], at: &mut usize, mut path: Path) -> Vec<(String, Path)> {
    let word = |at: usize| words.get(at).copied().unwrap_or_default();
    while word(*at) != "{" {
        path.push(word(*at).to_owned());
        *at += 2;
        match word(*at - 1) {
            "::" => {}
            "as" => {
                *at += 1;
                return vec![(word(*at - 1).to_owned(), path)];
            }
            _ => {
                *at -= 1;
                return vec![(word(*at - 1).to_owned(), path)];
            }
        }
    }
    let mut found = Vec::new();
    while ["{", ","].contains(&word(*at)) {
        *at += 1;
        if word(*at) != "}" {
            found.extend(use_tree(words, at, path.clone()));
        }
    }
    *at += 1;
    found
}

/// What `start` imports, directly or not.
fn reachable<'g>(graph: &'g Graph, start: &'g str) -> BTreeSet<&'g str> {
    let (mut seen, mut pending) = (BTreeSet::new(), vec![start]);
    while let Some(node) = pending.pop() {
        let next = graph.get(node).into_iter().flatten().map(String::as_str);
        pending.extend(next.filter(|it| seen.insert(*it)));
    }
    seen
}

/// The members of each circle.
fn circles(graph: &Graph) -> Vec<String> {
    let reach: BTreeMap<_, _> =
        (graph.keys().map(|it| (it.as_str(), reachable(graph, it)))).collect();
    let circle = |node: &str| {
        let leads_back = |other: &&str| reach.get(other).is_some_and(|it| it.contains(node));
        let members: Vec<&str> = reach[node].iter().copied().filter(leads_back).collect();
        (members.first() == Some(&node)).then(|| members.join(", "))
    };
    graph.keys().filter_map(|node| circle(node)).collect()
}
