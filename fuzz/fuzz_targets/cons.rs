#![no_main]

use segstation_constraints::SolverKind;
use segstation_constraints::language::Program;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(program) = Program::parse(text) {
        program.run(SolverKind::ALL[text.len() % SolverKind::ALL.len()].0.create(), [640.0, 480.0]);
    }
});
