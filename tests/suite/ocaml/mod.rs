//! `invargent file.ml`.

mod command_line;
mod contracts;
mod modules;
mod mutants;
mod signatures;
mod standard_library;
mod syntax;
mod twins;
mod wrong;

use serde_json::Value;

use crate::support::Scratch;

/// What `--json` says of one file.
struct Answer {
    status: i32,
    sites: Vec<Site>,
    json: Value,
}

#[derive(Debug, PartialEq)]
struct Site {
    line: u64,
    verdict: String,
}

impl Answer {
    fn to(source: &str) -> Answer {
        Answer::of(&Scratch::with(&[("main.ml", source)]), "main.ml")
    }

    fn of(scratch: &Scratch, path: &str) -> Answer {
        let run = scratch.run(&["--json", path]);
        let json: Value = serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{run:?}"));
        let site = |site: &Value| Site {
            line: site["location"]["start"]["line"].as_u64().unwrap(),
            verdict: site["verdict"].as_str().unwrap().to_owned(),
        };
        Answer {
            status: run.status.unwrap(),
            sites: json["sites"]
                .as_array()
                .into_iter()
                .flatten()
                .map(site)
                .collect(),
            json,
        }
    }

    fn verdicts(&self) -> Vec<&str> {
        self.sites.iter().map(|it| it.verdict.as_str()).collect()
    }

    fn codes(&self) -> Vec<&str> {
        let reports = self.json["diagnostics"].as_array().unwrap().iter();
        reports.map(|it| it["code"].as_str().unwrap()).collect()
    }

    /// It was parsed and typed.
    fn is_well_formed(&self) -> bool {
        let is_about_a_site = |code: &&str| code.starts_with("E04") || !code.starts_with('E');
        self.codes().iter().all(is_about_a_site)
    }
}
