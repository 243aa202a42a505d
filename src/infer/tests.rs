//! The reports that only a spent budget or a faulty search can raise.

use std::path::{Path, PathBuf};

use std::sync::Arc;

use super::job::Job;
use super::pipeline::infer_within;
use super::{Callee, Global, Options, Surroundings};
use crate::check::Rejection;
use crate::compile::{Program, compile};
use crate::constraint::generate;
use crate::diagnostic::{Diagnostic, Severity, render_plain};
use crate::logic::TypeName;
use crate::lower::{Environment, lower};
use crate::resolve::tree::{Definition, GlobalId};
use crate::solve::{Limits, TypeLimits};

#[test]
fn the_search_for_invariants_stops_at_its_limit() {
    let source = "\
external let check : all n, k [k < n]. Num n -> Num k -> () = \"fun _ _ -> ()\"
let rec walk size stop i = if i < stop then (check size i; walk size stop (i + 1))
";
    let limits = Limits {
        arithmetic: 0,
        arithmetic_per_goal: 0,
        ..Limits::default()
    };
    insta::assert_snapshot!("L0401", limited(source, &limits));
}

#[test]
fn the_search_for_types_stops_at_its_limit() {
    let source = "\
datatype Kind : type
datacons Word : Kind String
datacons Both : all a, b. Kind a * Kind b --> Kind (a, b)
let rec same kind x = match kind with
  | Word -> (if True then x else \"\"), \"\"
  | Both (first, _) -> (match x with u, v -> (let u, _ = same first u in u), v), \"\"
";
    let limits = Limits {
        types: TypeLimits {
            guesses: 0,
            ..TypeLimits::default()
        },
        ..Limits::default()
    };
    insta::assert_snapshot!("L0302", limited(source, &limits));
}

#[test]
fn a_refused_proposal_is_a_limit_and_no_type() {
    let source = "let next n = n + 1\n";
    let report = reported(source, |program, definition| {
        let (globals, facts) = Default::default();
        let environment = Environment {
            constructors: &|_| Vec::new(),
            tags: false,
            globals: &facts,
            else_learns_nothing: false,
        };
        let constraint = generate(
            &lower(definition, &environment, &Default::default()),
            &environment,
        )
        .into();
        let limits = Limits::default();
        let job = Job {
            definition,
            globals: &globals,
            environment: &environment,
            constraint: &constraint,
            surroundings: program,
            limits: &limits,
            inspection: None,
            precedent: None,
        };
        vec![job.rejection(Rejection::Unproved(definition.bindings[0].body.span))]
    });
    insta::assert_snapshot!("L0403", report);
}

impl Surroundings for Program {
    fn global(&self, id: GlobalId) -> Arc<Global> {
        Program::global(self, id).unwrap().clone()
    }

    fn text(&self, _: crate::diagnostic::Span) -> &str {
        ""
    }

    fn datatype(&self, _: &TypeName) -> Arc<crate::constraint::datatypes::TypeFacts> {
        Arc::default()
    }

    fn callee(&self, _: GlobalId) -> Option<Callee<'_>> {
        None
    }
}

/// The reports on the last definition, which is accepted with the usual limits.
fn limited(source: &str, limits: &Limits) -> String {
    reported(source, |program, definition| {
        let inferred = infer_within(definition, program, &Options::default(), limits);
        assert!(inferred.proved.is_none());
        inferred.diagnostics
    })
}

fn reported(source: &str, run: impl Fn(&Program, &Definition) -> Vec<Diagnostic>) -> String {
    let no_files: Vec<(PathBuf, String)> = Vec::new();
    let program = compile(
        Path::new("main.gadt"),
        source.as_bytes(),
        &no_files,
        &Default::default(),
        None,
    );
    assert!(program.is_accepted());
    let reports = run(
        &program,
        &program.root.module.definitions.last().unwrap().tree,
    );
    assert!(
        reports
            .iter()
            .all(|report| report.severity == Severity::Limit)
    );
    format!("{source}\n{}", render_plain(&reports, &program.sources))
}
