use std::cmp::Ordering;

use rand::Rng;
use segstation_constraints::SolverKind::*;
use segstation_constraints::propagation::{Method, Network, Planner};
use segstation_constraints::*;

use crate::{run, seeded};

const PLANNERS: [SolverKind; 4] = [DeltaBlue, SkyBlue, QuickPlan, Houria];

fn edit(solver: &mut dyn Solver, variable: Variable, value: f64) {
    let id = solver.add(Constraint::edit(variable, Strength::Strong)).unwrap();
    solver.suggest(variable, value).and_then(|()| solver.solve()).and_then(|()| solver.remove(id)).unwrap();
}

#[test]
fn a_chain_of_100_000_carries_an_edit() {
    for kind in PLANNERS.into_iter().chain([Indigo, Ultraviolet]) {
        let (mut solver, last) = (kind.create(), Variable::new(100_000));
        (0..last.index()).for_each(|link| {
            _ = solver.add(Expression::from(Variable::new(link)).equals(Variable::new(link + 1))).unwrap()
        });
        solver.add(Constraint::stay(last, Strength::Weak)).unwrap();
        edit(&mut *solver, Variable::new(0), 7.0);
        assert_eq!(solver.value(last), 7.0, "{kind:?}");
    }
}

#[test]
fn the_projection_test_passes() {
    for kind in &PLANNERS[..3] {
        let (mut solver, [scale, offset], pair) =
            (kind.create(), [0, 1].map(Variable::new), |i: usize| [2 * i + 2, 2 * i + 3].map(Variable::new));
        for (variable, value) in [(scale, 10.0), (offset, 1000.0)] {
            solver.set_value(variable, value);
            solver.add(Constraint::stay(variable, Strength::Medium)).unwrap();
        }
        for (i, [source, target]) in (0..30).map(pair).enumerate() {
            solver.set_value(source, i as f64);
            solver
                .add_group(vec![Constraint::stay(source, Strength::Weak), (source * scale + offset).equals(target)])
                .unwrap();
        }
        let [source, target] = pair(29);
        edit(&mut *solver, source, 17.0);
        assert_eq!(solver.value(target), 1170.0, "{kind:?}");
        edit(&mut *solver, target, 1050.0);
        assert_eq!(solver.value(source), 5.0);
        for (variable, value, base) in [(scale, 5.0, 1000.0), (offset, 2000.0, 2000.0)] {
            edit(&mut *solver, variable, value);
            assert!((0..29).all(|i| solver.value(pair(i)[1]) == 5.0 * i as f64 + base));
        }
    }
}

#[test]
fn a_cycle_is_refused_and_changes_nothing() {
    for kind in [DeltaBlue, QuickPlan, Houria, Indigo] {
        let (mut solver, [a, b]) = (kind.create(), [0, 1].map(Variable::new));
        solver
            .add_group(vec![(a + b).equals(5.0), Expression::from(a).equals(2.0).with_strength(Strength::Weak)])
            .unwrap();
        assert_eq!(solver.add((a - b).equals(3.0)), Err(SolveError::Cycle), "{kind:?}");
        solver.solve().unwrap();
        assert_eq!((solver.value(a), solver.value(b)), (2.0, 3.0));
    }
}

#[test]
fn methods_may_be_closures_with_several_outputs() {
    let [x, y, radius, angle] = [0, 1, 2, 3].map(Variable::new);
    let polar = || {
        let to_polar = Method::new([radius, angle], |v: &[f64]| vec![v[0].hypot(v[1]), v[1].atan2(v[0])]);
        vec![to_polar, Method::new([x, y], |v: &[f64]| vec![v[2] * v[3].cos(), v[2] * v[3].sin()])]
    };
    for planner in [Planner::SkyBlue, Planner::QuickPlan, Planner::Houria] {
        let mut network = Network::new(planner, vec![3.0, 4.0, 0.0, 0.0]);
        network.add(Strength::Required, 1.0, &[], polar()).unwrap();
        assert_eq!(network.best_plans().unwrap().len(), 2);
        for (variable, strength, value, read, expected) in
            [(x, Strength::Weak, 3.0, radius, 5.0), (radius, Strength::Strong, 10.0, y, 8.0)]
        {
            network.add(strength, 1.0, &[], vec![Method::new([variable], move |_: &[f64]| vec![value])]).unwrap();
            network.plan().and_then(|plan| network.run(&plan)).unwrap();
            assert!((network.values()[read.index()] - expected).abs() < 1e-12, "{planner:?}");
        }
    }
    assert!(Network::new(Planner::DeltaBlue, vec![0.0; 4]).add(Strength::Required, 1.0, &[], polar()).is_err());
}

/// Whether these constraints can each have an output of their own, with no cycle unless that is allowed.
fn has_plan(constraints: &[&Vec<usize>], allows_cycles: bool) -> bool {
    let mut choices = constraints.iter().fold(vec![Vec::new()], |all: Vec<Vec<usize>>, own| {
        all.iter()
            .flat_map(|taken| {
                own.iter().filter(|output| !taken.contains(output)).map(|&output| [&taken[..], &[output]].concat())
            })
            .collect()
    });
    choices.retain(|outputs| {
        let mut waiting: Vec<usize> = (0..outputs.len()).collect();
        while let Some(ready) =
            waiting.iter().position(|&a| waiting.iter().all(|&b| a == b || !constraints[a].contains(&outputs[b])))
        {
            waiting.remove(ready);
        }
        allows_cycles || waiting.is_empty()
    });
    !choices.is_empty()
}

#[test]
fn each_plan_is_best_under_its_comparator() {
    for (seed, planner) in
        (0..600).zip([Planner::DeltaBlue, Planner::SkyBlue, Planner::QuickPlan, Planner::Houria].into_iter().cycle())
    {
        let (random, mut network, mut all) = (&mut seeded(seed), Network::new(planner, vec![(); 5]), Vec::new());
        for step in 0..9 {
            // DeltaBlue promises nothing where there could be a cycle, so its graphs are trees.
            let mut variables = if planner == Planner::DeltaBlue && step < 4 {
                vec![step + 1, random.random_range(0..=step)]
            } else {
                vec![random.random_range(0..5)]
            };
            variables.extend(
                (0..random.random_range(0..3))
                    .map(|_| random.random_range(0..5))
                    .filter(|_| planner != Planner::DeltaBlue),
            );
            variables.sort_unstable();
            variables.dedup();
            let rank = Constraint::stay(Variable::new(0), Strength::ALL[random.random_range(0..5)])
                .with_weight(f64::from(random.random_range(1..4)));
            let methods =
                variables.iter().map(|&output| Method::new([Variable::new(output)], |_: &[()]| vec![()])).collect();
            all.extend(network.add(rank.strength, rank.weight, &[], methods).map(|id| (id, rank, variables)));
            if step % 4 == 3 && !all.is_empty() {
                network.remove(all.remove(random.random_range(0..all.len())).0).unwrap();
            }
        }
        let enforced: Vec<ConstraintId> =
            network.plan().map(|plan| network.steps(&plan)).unwrap().into_iter().map(|step| step.0).collect();
        let comparator =
            if planner == Planner::Houria { Comparator::WeightedSumPredicate } else { Comparator::LocallyPredicate };
        for rival in 0..1_u32 << all.len() {
            let errors: Vec<_> = all
                .iter()
                .zip(0..)
                .map(|((id, rank, _), bit)| (rank, f64::from(rival >> bit & 1 == 0), f64::from(!enforced.contains(id))))
                .collect();
            let members: Vec<_> =
                all.iter().zip(0..).filter(|(_, bit)| rival >> bit & 1 == 1).map(|(entry, _)| &entry.2).collect();
            assert!(
                comparator.compare(&errors) != Some(Ordering::Less) || !has_plan(&members, planner == Planner::SkyBlue),
                "{planner:?}, seed {seed}"
            );
        }
    }
}

#[test]
fn no_grid_point_is_locally_error_better_than_the_interval_solvers() {
    for (seed, kind) in (0..90).zip([Indigo, IndigoSingle, Ultraviolet].into_iter().cycle()) {
        let (random, mut solver, [a, b, c]) = (&mut seeded(seed), kind.create(), [0, 1, 2].map(Variable::new));
        let links = [a + b, b - c, a - c].into_iter().take(if kind == Ultraviolet { 3 } else { 2 });
        let mut all = Vec::new();
        for expression in links.chain([a, b, c, a, c].map(Expression::from)) {
            let bound = f64::from(random.random_range(-3..4));
            let constraint =
                [expression.clone().equals(bound), expression.clone().at_most(bound), expression.at_least(bound)]
                    [random.random_range(0..3)]
                .clone();
            let constraint = constraint.with_strength(Strength::ALL[random.random_range(0..5)]);
            all.extend(solver.add(constraint.clone()).map(|id| (id, constraint)));
        }
        solver.solve().unwrap();
        for point in 0..15_i32.pow(3) {
            let error = |constraint: &Constraint| {
                let Relation::Compare(expression, comparison) = &constraint.relation else { unreachable!() };
                let value =
                    expression.evaluate(|variable| f64::from(point / 15_i32.pow(variable.index() as u32) % 15 - 7));
                if *comparison == Comparison::Equal { value.abs() } else { value.max(0.0) }
            };
            let errors: Vec<_> =
                all.iter().map(|(id, constraint)| (constraint, error(constraint), solver.error(*id))).collect();
            assert_ne!(Comparator::LocallyError.compare(&errors), Some(Ordering::Less), "{kind:?}, seed {seed}");
        }
    }
}

#[test]
fn only_sets_of_intervals_solve_the_product() {
    let text = "required a >= -1\nrequired a <= 1\nrequired b >= -1\nrequired b <= 1\nstrong a*b = 2\nweak a = 0.5";
    assert!(run(IndigoSingle, text).0.fault.unwrap().cause.contains("too hard"));
    assert_eq!(run(Indigo, text).0.solutions[0].values, [1.0, 1.0]);
}

#[test]
fn ultraviolet_joins_its_three_kinds_of_region() {
    let (run, value) =
        run(Ultraviolet, "required a + b = s\nrequired a - b = 3\nrequired s <= 4\nweak s = 9\nrequired sin(t) = b");
    assert!((value(&run, "a") - 3.5).abs() < 1e-9 && (value(&run, "t") - 30.0).abs() < 1e-9);
}

#[test]
fn skyblue_gives_a_cycle_to_the_cycle_solver() {
    let [x, y] = [0, 1].map(Variable::new);
    let run = |mut network: Network<f64>| {
        network.add(Strength::Required, 1.0, &[y], vec![Method::new([x], |v: &[f64]| vec![9.0 - v[1]])]).unwrap();
        network.add(Strength::Required, 1.0, &[x], vec![Method::new([y], |v: &[f64]| vec![2.0 * v[0]])]).unwrap();
        network.plan().and_then(|plan| network.run(&plan)).map(|()| network.values().clone())
    };
    let network = || Network::new(Planner::SkyBlue, vec![0.0; 2]);
    assert_eq!(run(network()), Err(SolveError::Cycle));
    let solved = network().with_cycle_solver(Box::new(|cycle, values| {
        values.copy_from_slice(&[3.0, 6.0]);
        cycle.len() == 2
    }));
    assert_eq!(run(solved), Ok(vec![3.0, 6.0]));
}
