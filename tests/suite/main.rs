//! The integration tests: one binary, to keep linking short, with a module for each topic.

mod support;

mod command_line;
mod error_index;
mod examples;
mod explain;
mod export;
mod export_callers;
mod export_dune;
mod extremes;
mod herbrand;
mod hlde;
mod inference;
mod language_server;
mod language_server_clients;
mod language_server_names;
mod language_server_ocaml;
mod language_server_state;
mod library;
mod manual;
mod notes;
mod ocaml;
mod ocaml_core;
mod output_files;
mod overflow;
mod programs;
mod ranges;
mod released;
mod reports;
mod structure;
mod subcommands;
mod trusted_base;
mod watch;
mod workings;
mod wrapping;
mod wrong_programs;
