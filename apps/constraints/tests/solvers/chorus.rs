use std::sync::Arc;

use rand::Rng;
use segstation_constraints::chorus::{Chorus, Evaluator, QuasiNewton, Term};
use segstation_constraints::geometry::*;
use segstation_constraints::language::Program;
use segstation_constraints::*;

use crate::{run, seeded};

fn point(number: usize) -> Point {
    [Variable::new(2 * number), Variable::new(2 * number + 1)]
}

#[test]
fn gradients_match_finite_differences() {
    let ([a, b, c, d], random) = ([0, 1, 2, 3].map(point), &mut seeded(1));
    let mixed = ((a[0] * b[1]).sin() / (c[0] + 20.0) - (a[1] - 3.0).abs().sqrt() * (d[0] * 9.0).cos()).pow(2.0)
        + (b[0] + 11.0).pow(c[1] / 9.0);
    for constraint in [
        mixed.equals(0.0),
        angle(a, b, c).equals(distance(c, d)),
        parallel(a, b, c, d),
        perpendicular(a, b, c, d),
        collinear(a, b, c),
        tangent(a, b, c, d[0]),
    ] {
        let Relation::Compare(expression, _) = constraint.relation else { unreachable!() };
        let (x, mut slopes) = ([(); 8].map(|()| random.random_range(-9.0..9.0)), [0.0; 8]);
        expression.differentiate(
            |variable| x[variable.index()],
            &mut Vec::new(),
            |variable, slope| slopes[variable.index()] += slope,
        );
        for (index, slope) in slopes.into_iter().enumerate() {
            let at = |step: f64| {
                expression.evaluate(|variable| x[variable.index()] + if variable.index() == index { step } else { 0.0 })
            };
            assert!((slope - (at(1e-6) - at(-1e-6)) / 2e-6).abs() < 1e-6);
        }
    }
}

#[test]
fn the_papers_weights_are_an_option_with_either_optimiser() {
    for is_quasi_newton in [false, true] {
        let mut settings = Chorus::default();
        settings.uses_weights = true;
        if is_quasi_newton {
            settings.optimiser = Arc::new(QuasiNewton);
        }
        let values = &Program::parse("strong x = 0\nmedium x = 100\nrequired y*y*y = 8")
            .unwrap()
            .run(settings.create(), [1.0; 2])
            .solutions[0]
            .values;
        assert!((values[0] - 100.0 / 33.0).abs() < 1e-4 && (values[1] - 2.0).abs() < 1e-4, "{values:?}");
    }
}

const TRIANGLE: &str = "point A = 0,0, B = 10,0, C = 5,3\nrequired A.x = 0\nrequired A.y = 0\nrequired B.y = 0
    base: required distance(A,B) = 10\nleft: required distance(A,C) = size\nright: required distance(B,C) = size\n";

#[test]
fn a_large_change_does_not_flip_and_redundancy_is_solved() {
    let sizes = "required distance(A,C) = distance(B,C)\nstrong edit size\nsuggest size = 6\nsolve\nsuggest size = 5000\nsolve\nsuggest size = 5.01";
    let (run, _) = run(SolverKind::Chorus, &format!("var size = 6\n{TRIANGLE}{sizes}"));
    assert_eq!(run.solutions.len(), 3);
    for (solution, size) in run.solutions.iter().zip([6.0_f64, 5000.0, 5.01]) {
        assert!(
            solution.rejected.is_empty() && (solution.values[6] - (size * size - 25.0).sqrt()).abs() < 1e-3,
            "{solution:?}"
        );
    }
}

#[test]
fn a_conflict_names_its_constraints_and_changes_nothing() {
    let (run, value) = run(SolverKind::Chorus, &format!("{TRIANGLE}weak size = 13\nshort: required size = 2"));
    assert_eq!(run.solutions[0].rejected[0].conflicts_with, ["base", "left", "right"]);
    assert!((value(&run, "C.y") - 12.0).abs() < 1e-4);
}

#[test]
fn the_ladder_has_no_twist() {
    for seed in 0..8 {
        let mut settings = Chorus::default();
        settings.seed = seed;
        let mut solver = settings.create();
        let rungs = (0..13).map(|rung| (2 * rung, 2 * rung + 1)).chain((0..24).map(|node| (node, node + 2)));
        solver
            .add_group(
                rungs.map(|(from, to)| edge(point(from), point(to), 1.0).with_strength(Strength::Weak)).collect(),
            )
            .and_then(|_| solver.solve())
            .unwrap();
        let step =
            |from: usize, to: usize| [0, 1].map(|axis| solver.value(point(to)[axis]) - solver.value(point(from)[axis]));
        let turns: Vec<bool> = (0..12)
            .map(|rung| (step(2 * rung, 2 * rung + 1), step(2 * rung, 2 * rung + 2)))
            .map(|(a, b)| a[0] * b[1] > a[1] * b[0])
            .collect();
        assert!(turns.iter().all(|&turn| turn == turns[0]), "seed {seed}");
    }
}

#[test]
fn a_user_can_add_an_evaluator() {
    struct Mean;
    impl Evaluator for Mean {
        fn knows(&self, constraint: &Constraint) -> bool {
            matches!(constraint.relation, Relation::Custom("mean", ..))
        }

        fn terms(&self, constraints: &[&Constraint]) -> Vec<(Strength, Term)> {
            let term = |c: &&Constraint| {
                (c.strength, Term::new(c.variables()[0] + c.variables()[1] - 10.0, Comparison::Equal))
            };
            constraints.iter().map(term).collect()
        }
    }
    let (mut settings, mean) = (
        Chorus::default(),
        Constraint::from(Relation::Custom("mean", point(0).into(), Vec::new())).with_strength(Strength::Weak),
    );
    assert!(matches!(settings.clone().create().add(mean.clone()), Err(SolveError::Unsupported(..))));
    settings.evaluators.push(Arc::new(Mean));
    let mut solver = settings.create();
    solver.add(mean).and_then(|_| solver.solve()).unwrap();
    assert!((solver.value(point(0)[0]) - 5.0).abs() < 1e-6);
}
