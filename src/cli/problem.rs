//! Exit statuses, and failures that have no place in a source text.

use std::io;
use std::path::Path;

use serde_json::{Value, json};

use crate::diagnostic::{Code, Diagnostic, Severity, Style, heading};
use crate::internal_error::INTERNAL_ERROR;

pub const UNREADABLE_INPUT: Code = Code("E0550");
pub const UNWRITABLE_OUTPUT: Code = Code("E0551");
pub const EDITED_EXPORT: Code = Code("E0552");
pub const CLASHING_PATHS: Code = Code("E0553");
pub const REJECTED_EXPORT: Code = Code("E0554");
pub const UNKNOWN_DEFINITION: Code = Code("E0555");
pub const UNCHECKED_EXPORT: Code = Code("W0550");
pub const UNWRITTEN_IMPORT: Code = Code("W0551");
pub const EDITED_INTERFACE: Code = Code("W0552");
pub const DENIED_WARNINGS: Code = Code("E0556");

/// How a run ended. Of several, the greatest counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    #[default]
    Accepted,
    Limit,
    Refused,
    /// Nobody reads standard output any more.
    Unheard,
    /// A bug in invargent.
    Crashed,
}

/// A failure that is told in one line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    pub code: Code,
    pub message: String,
    /// What another program said, shown under the line.
    pub details: String,
}

impl Status {
    pub fn of(severity: Severity) -> Status {
        match severity {
            Severity::Warning => Status::Accepted,
            Severity::Limit => Status::Limit,
            Severity::Error => Status::Refused,
        }
    }

    pub fn of_all<'a>(diagnostics: impl IntoIterator<Item = &'a Diagnostic>) -> Status {
        let worst = diagnostics.into_iter().map(|report| report.severity).max();
        worst.map_or(Status::Accepted, Status::of)
    }

    pub fn exit_code(self) -> u8 {
        match self {
            Status::Accepted => 0,
            Status::Refused => 2,
            Status::Limit => 3,
            Status::Crashed => 70,
            // What a shell shows for a program that `SIGPIPE` has ended.
            Status::Unheard => 141,
        }
    }
}

impl Problem {
    pub fn new(code: Code, message: impl Into<String>) -> Problem {
        Problem {
            code,
            message: message.into(),
            details: String::new(),
        }
    }

    pub fn unreadable(path: &Path, error: &io::Error) -> Problem {
        let message = format!("cannot read {}: {}", path.display(), describe(error));
        Problem::new(UNREADABLE_INPUT, message)
    }

    pub fn unwritable(path: &Path, error: &io::Error) -> Problem {
        let message = format!("cannot write {}: {}", path.display(), describe(error));
        Problem::new(UNWRITABLE_OUTPUT, message)
    }

    pub fn denied_warnings(path: &Path) -> Problem {
        let message = format!(
            "{} has warnings, and --deny-warnings was given",
            path.display()
        );
        Problem::new(DENIED_WARNINGS, message)
    }

    pub fn status(&self) -> Status {
        match self.code {
            INTERNAL_ERROR => Status::Crashed,
            code => Status::of(code.severity()),
        }
    }

    /// In the shape of a report, with no place.
    pub fn to_json(&self) -> Value {
        json!({
            "code": self.code.0,
            "severity": self.code.severity().name(),
            "title": self.message,
            "primary": null,
            "related": [],
            "notes": if self.details.is_empty() { vec![] } else { vec![&self.details] },
            "hint": null,
            "rendered": self.render(Style::Plain),
        })
    }

    pub fn render(&self, style: Style) -> String {
        let details = self.details.lines().map(|line| format!("  {line}\n"));
        let heading = heading(self.code, self.code.severity(), &self.message, style);
        heading + &details.collect::<String>()
    }
}

/// The cause of a failed system call, without its error number.
pub fn describe(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "no such file or folder".to_owned(),
        io::ErrorKind::IsADirectory => "it is a folder, not a file".to_owned(),
        io::ErrorKind::BrokenPipe => "the pipe was closed".to_owned(),
        io::ErrorKind::PermissionDenied => "permission denied".to_owned(),
        _ => {
            let text = error.to_string();
            text.split(" (os error").next().unwrap_or("").to_lowercase()
        }
    }
}
