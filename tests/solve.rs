//! `segstation solve`.

use serde_json::Value;

use crate::support::*;

#[test]
fn every_case_holds_for_its_solvers() {
    let sandbox = Sandbox::new();
    for case in files_in(&project("tests/cases/constraints"), "cons") {
        let text = std::fs::read_to_string(&case).unwrap();
        let expected: Vec<&str> = text.lines().filter_map(|line| line.strip_prefix("# => ")).collect();
        for solver in text.lines().find_map(|line| line.strip_prefix("# solvers:")).unwrap().split_whitespace() {
            let ran = sandbox.run(&format!("segstation solve '{}' --solver {solver} --json", case.display()));
            let context = format!("{} with {solver}: {ran:?}", case.display());
            assert_eq!(
                (ran.out.lines().count(), ran.status),
                (expected.len(), i32::from(text.contains("; rejected"))),
                "{context}"
            );
            for (line, expected) in ran.out.lines().zip(&expected) {
                let (answer, (values, rejected)) = (
                    serde_json::from_str::<Value>(line).unwrap(),
                    expected.split_once("; rejected ").unwrap_or((expected, "")),
                );
                assert_eq!(answer["rejected"][0]["constraint"].as_str().unwrap_or(""), rejected, "{context}");
                for (name, value) in values.split(", ").filter_map(|pair| pair.split_once(" = ")) {
                    assert!(
                        (answer["values"][name].as_f64().unwrap() - value.parse::<f64>().unwrap()).abs() < 1e-3,
                        "{name} in {context}"
                    );
                }
            }
        }
    }
}

#[test]
fn the_json_line_has_the_contract_form() {
    let ran =
        Sandbox::new().run_with("segstation solve - --json", b"c1: required a >= 10\nweak a = 1\nc3: required a <= 5");
    assert_eq!(
        ran.out,
        "{\"values\":{\"a\":10},\"unsatisfied\":[\"line 2\"],\"rejected\":[{\"constraint\":\"c3\",\"conflicts_with\":[\"c1\"]}]}\n"
    );
}

#[test]
fn a_solver_that_cannot_names_one_that_can() {
    for (solver, file, message) in [
        ("cassowary", "weak a*a = 4", "chorus can"),
        ("deltablue", "weak a <= 4", "cassowary or indigo can"),
        ("houria", "required a+b = 1\nrequired a-b = 1", "cycle"),
    ] {
        let ran = Sandbox::new().run_with(&format!("segstation solve - --solver {solver}"), file.as_bytes());
        assert!(ran.status == 1 && ran.errors.contains(message), "{ran:?}");
    }
}

#[test]
fn indigo_explains_itself_with_the_rows_of_table_1() {
    let sandbox = Sandbox::new();
    let out = sandbox.ok("grep -v '^#' $PROJECT/tests/cases/constraints/intervals.cons | segstation solve - --solver indigo-single --explain -o graph.svg");
    let rows = [
        "1: x in [-inf, 100]",
        "2: y in [-inf, 75]",
        "3: u in [-inf, 150]",
        "4: v in [-inf, 75]",
        "5: v in [50, 75]",
        "4: u in [125, 150]",
        "3: y in [50, 75]; x in [75, 100]",
        "6: y in [60, 60]",
        "3: u in [125, 135]; x in [90, 100]",
        "4: v in [50, 60]",
        "7: x in [100, 100]",
        "3: u in [135, 135]",
        "4: v in [60, 60]",
        "8: no change",
        "9: no change",
        "10: no change",
    ];
    assert_eq!(out.lines().filter_map(|line| line.strip_prefix("line ")).collect::<Vec<_>>(), rows);
    assert!(sandbox.text("graph.svg").contains("stroke-dasharray"));
}

#[test]
fn the_chorus_examples_are_solved() {
    let sandbox = Sandbox::new();
    let values = |name: &str| {
        serde_json::from_str::<Value>(
            &sandbox.ok(&format!("segstation solve $PROJECT/examples/chorus/{name}.cons --json")),
        )
        .unwrap()["values"]
            .clone()
    };
    let near = |value: &Value, expected: f64| {
        assert!((value.as_f64().unwrap() - expected).abs() < 1e-3, "{value} for {expected}")
    };
    near(&values("inscribed-angle")["central"], 2.0 * values("inscribed-angle")["inscribed"].as_f64().unwrap());
    let letter = values("letter-a");
    near(&letter["C.y"], letter["D.y"].as_f64().unwrap());
    near(&letter["L.x"], -90.0);
    near(&values("tangents")["length"], 120.0);
    let graph = values("symmetric-graph");
    near(&graph["left"], graph["right"].as_f64().unwrap());
    for example in files_in(&project("examples/chorus"), "cons") {
        assert!(sandbox.ok(&format!("segstation solve '{}'", example.display())).contains(" = "));
    }
}
