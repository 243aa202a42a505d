//! Why a definition has the precondition that it has.

use std::collections::BTreeMap;

use super::{names_in, sizes};
use crate::compile::{Program, Unit};
use crate::diagnostic::{Sources, Span};
use crate::infer::{Global, LocalInvariant};
use crate::logic::print::{self, Names};
use crate::resolve::tree::GlobalId;

/// A quoted expression is cut after this many characters.
const LONGEST_QUOTE: usize = 60;

/// The explanation of the top-level value `name` or `Module.name`, or of the definition
/// that has a local function of that name; or else why there is none.
pub fn explain(program: &Program, name: &str) -> Result<String, String> {
    let id = find(program, name).ok_or_else(|| not_found(program, name))?;
    let no_scheme = || match program.is_accepted() {
        true => format!("`{name}` was not inferred, because the program does not use it"),
        false => format!("`{name}` has no scheme to explain until the errors are mended"),
    };
    let (unit, value) = program.value(id).ok_or_else(no_scheme)?;
    let global = program.global(id).ok_or_else(no_scheme)?;
    let locals = match value.definition {
        Some(_) => local_invariants(unit, id).ok_or_else(no_scheme)?,
        None => Vec::new(),
    };

    let mut names = names_in(&program.root.module, &global.scheme.body);
    let heading = names.entry_doc(&format!("val {} :", global.name), &global.scheme);
    let mut paragraphs = vec![print::wrapped(&heading)];
    paragraphs.extend(requirements(global, &mut names, &program.sources));
    paragraphs.extend(sizes::describe(&global.scheme, &mut names));
    paragraphs.extend(
        locals
            .iter()
            .map(|local| invariant(local, &program.sources)),
    );
    Ok(paragraphs.join("\n\n") + "\n")
}

fn find(program: &Program, name: &str) -> Option<GlobalId> {
    let (module, bare) = match name.split_once('.') {
        Some((module, bare)) => (Some(module), bare),
        None => (None, name),
    };
    let exported = |unit: &Unit| unit.module.exports.values.get(bare).copied();
    if let Some(module) = module {
        let mut units = program.units().rev();
        return exported(units.find(|unit| &*unit.module.name == module)?);
    }
    let root = &program.root;
    let encloses = |id: &GlobalId| {
        let locals = local_invariants(root, *id).unwrap_or_default();
        locals.iter().any(|local| &*local.name == name)
    };
    let mut imports = root.module.imports.iter().rev();
    exported(root)
        .or_else(|| root.module.globals().map(|(id, _)| id).find(encloses))
        .or_else(|| imports.find_map(|key| exported(program.unit(key)?)))
}

fn not_found(program: &Program, name: &str) -> String {
    let visible = program.root.module.values.iter().filter(|it| !it.hidden);
    let by_distance: BTreeMap<usize, &str> = visible
        .map(|value| (strsim::damerau_levenshtein(name, &value.name), &*value.name))
        .collect();
    match by_distance.range(..=name.len().div_ceil(3)).next() {
        Some((_, nearest)) => format!("`{name}` is not defined; did you mean `{nearest}`?"),
        None => format!("`{name}` is not defined"),
    }
}

fn local_invariants(unit: &Unit, id: GlobalId) -> Option<Vec<LocalInvariant>> {
    let definition = unit.module.value(id)?.definition?;
    let proved = unit.outcome(definition).proved.as_ref()?;
    Some(proved.describe_locals(&unit.module.definition(definition).tree))
}

fn requirements(global: &Global, names: &mut Names, sources: &Sources) -> Vec<String> {
    if global.scheme.formula.is_empty() {
        return vec!["It has no precondition.".to_owned()];
    }
    let atoms = global.scheme.formula.iter().enumerate();
    let paragraphs = atoms.map(|(position, atom)| {
        let atom = names.atom_texts(std::slice::from_ref(atom)).join(" ∧ ");
        let origins = global.origins.get(position).map_or(&[][..], Vec::as_slice);
        if origins.is_empty() {
            return format!("{atom} is declared at {}.", sources.locate(global.span));
        }
        let steps = origins.iter().map(|origin| {
            let (place, quoted) = (sources.locate(origin.span), quote(sources, origin.span));
            format!("\n  {place}: {quoted}\n    {}", origin.message)
        });
        format!("{atom} is needed by{}", steps.collect::<String>())
    });
    paragraphs.collect()
}

fn invariant(local: &LocalInvariant, sources: &Sources) -> String {
    let place = sources.locate(local.span);
    let mut text = format!("The local function {} at {place}", local.name);
    if local.requires.is_empty() {
        text += "\n  requires nothing";
    }
    for (verb, atoms) in [("requires", &local.requires), ("ensures", &local.ensures)] {
        text.extend(atoms.iter().map(|atom| format!("\n  {verb} {atom}")));
    }
    text
}

/// The source under `span`, on one short line.
fn quote(sources: &Sources, span: Span) -> String {
    let words = sources.slice(span).split_whitespace();
    let mut characters = words
        .flat_map(|word| " ".chars().chain(word.chars()))
        .skip(1);
    let mut text: String = characters.by_ref().take(LONGEST_QUOTE).collect();
    if characters.next().is_some() {
        text.push('…');
    }
    text
}
