//! The generator of large programs that the benchmarks share.

const DECLARATIONS: &str = include_str!("declarations.gadt");

/// In each block `#` stands for the number of the copy, and `$` for a small positive constant.
const BLOCKS: &str = include_str!("blocks.gadt.in");

/// An accepted program of `lines` lines, or up to one block more: list functions, array loops,
/// existential results, typed evaluators and plain ML, in turn. Later blocks call earlier ones.
pub fn mixed_program(lines: usize) -> String {
    let blocks = (0..).flat_map(|copy: usize| {
        let (number, constant) = (copy.to_string(), (copy % 7 + 1).to_string());
        let blocks = BLOCKS.split_inclusive("\n\n");
        blocks.map(move |block| block.replace('#', &number).replace('$', &constant))
    });
    let mut program = DECLARATIONS.to_owned();
    let mut written = program.lines().count();
    for block in blocks {
        if written >= lines {
            break;
        }
        written += block.lines().count();
        program += &block;
    }
    program
}
