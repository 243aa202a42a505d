//! Takes the project's own `.gadt` programs through `ocamlc` and `z3`.

use std::fs;

use super::{Run, Scratch, files_under, project_path};

impl Scratch {
    /// Copies the `.gadt` files under a folder of the repository to under `target`.
    pub fn copy_programs(&self, folder: &str, target: &str) {
        let folder = project_path(folder);
        for path in files_under(&folder, "gadt") {
            let name = path.strip_prefix(&folder).unwrap().display();
            self.write(&format!("{target}/{name}"), fs::read(&path).unwrap());
        }
    }

    /// Runs `invargent`, and asserts that it accepts the program with no warning.
    #[track_caller]
    pub fn accept(&self, arguments: &[&str]) -> String {
        let run = self.run(&[&["--no-verif"], arguments].concat()).exits(0);
        assert_eq!(run.stderr, "");
        run.stdout
    }

    /// Links exports, each after those that it uses, and gives the path of the executable.
    /// Nothing in them may be deprecated, since later versions of OCaml remove such things.
    #[track_caller]
    pub fn link(&self, exports: &[&str]) -> String {
        let arguments = [&["-alert", "@deprecated", "-o", "program"], exports].concat();
        let run = Run::of(&mut self.tool("ocamlc", &arguments)).exits(0);
        assert_eq!(run.stderr, "");
        self.path("program").display().to_string()
    }

    /// Asserts that `z3` answers `unsat` to every query in a file, and gives their number.
    #[track_caller]
    pub fn refute(&self, name: &str) -> usize {
        let count = self.read(name).matches("(check-sat)").count();
        let run = Run::of(&mut self.tool("z3", &[name])).exits(0);
        assert_eq!(run.stdout, "unsat\n".repeat(count), "in {name}");
        count
    }
}
