//! One connected part of the hierarchy, with its required linear equalities eliminated.

use rustc_hash::FxHashMap;

use super::{Chorus, Problem, Term, genetic, total};
use crate::expression::Node;
use crate::facade::Answer;
use crate::hierarchy::Hierarchy;
use crate::linear::Linear;
use crate::{Comparison, Constraint, ConstraintId, Expression, Strength, Variable};

/// The global search costs the cube of the unknowns, so a larger part only gets nudged.
const SEARCHED_UNKNOWNS: usize = 120;

#[derive(Clone)]
pub(super) struct Part {
    pub(super) variables: Vec<Variable>,
    /// The variables that are not eliminated.
    unknowns: Vec<Variable>,
    /// Each variable in terms of the unknowns, by their number.
    forms: FxHashMap<Variable, Linear>,
    levels: [Vec<Term>; 5],
    /// The stays and edits, whose targets change.
    followers: Vec<ConstraintId>,
    pub(super) needs_search: bool,
}

fn substitute(form: &Linear, solved: &FxHashMap<Variable, Linear>) -> Linear {
    let mut sum = Linear { terms: Vec::new(), constant: form.constant };
    for &(variable, factor) in &form.terms {
        match solved.get(&variable) {
            Some(own) => {
                sum.terms.extend(own.terms.iter().map(|term| (term.0, term.1 * factor)));
                sum.constant += own.constant * factor;
            }
            None => sum.terms.push((variable, factor)),
        }
    }
    sum.tidy()
}

/// Solves each equation for one variable, and takes it from the list. A contradiction stays.
fn eliminate(required: &mut Vec<Term>) -> FxHashMap<Variable, Linear> {
    let (mut solved, mut users) =
        (FxHashMap::<Variable, Linear>::default(), FxHashMap::<Variable, Vec<Variable>>::default());
    required.retain(|term| {
        let Some(form) =
            term.error.linear().filter(|_| term.comparison == Comparison::Equal).map(|form| substitute(&form, &solved))
        else {
            return true;
        };
        let Some(&(pivot, factor)) = form.terms.iter().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())) else {
            return true;
        };
        let terms = form.terms.iter().filter(|term| term.0 != pivot).map(|term| (term.0, -term.1 / factor)).collect();
        let own = FxHashMap::from_iter([(pivot, Linear { terms, constant: -form.constant / factor })]);
        solved.insert(pivot, Linear { terms: vec![(pivot, 1.0)], constant: 0.0 });
        for user in users.remove(&pivot).into_iter().flatten().chain([pivot]) {
            solved.insert(user, substitute(&solved[&user], &own));
            own[&pivot].terms.iter().for_each(|term| users.entry(term.0).or_default().push(user));
        }
        false
    });
    solved
}

impl Part {
    pub(super) fn new(settings: &Chorus, hierarchy: &Hierarchy, ids: &[ConstraintId]) -> Self {
        let mut rest: Vec<&Constraint> = ids.iter().map(|id| &hierarchy.constraints[id]).collect();
        let mut variables: Vec<Variable> = rest.iter().flat_map(|constraint| constraint.variables()).collect();
        variables.sort_unstable();
        variables.dedup();
        let (mut levels, mut needs_search) = (<[Vec<Term>; 5]>::default(), false);
        for evaluator in &settings.evaluators {
            let known: Vec<&Constraint> = rest.extract_if(.., |constraint| evaluator.knows(constraint)).collect();
            needs_search |= evaluator.needs_search() && !known.is_empty();
            evaluator.terms(&known).into_iter().for_each(|(strength, term)| levels[strength as usize].push(term));
        }
        let solved = eliminate(&mut levels[0]);
        let unknowns: Vec<Variable> =
            variables.iter().copied().filter(|variable| !solved.contains_key(variable)).collect();
        let mut forms: FxHashMap<Variable, Linear> = unknowns
            .iter()
            .enumerate()
            .map(|(number, &variable)| (variable, Linear { terms: vec![(Variable::new(number), 1.0)], constant: 0.0 }))
            .collect();
        forms.extend(solved.iter().map(|(&variable, form)| (variable, substitute(form, &forms))).collect::<Vec<_>>());
        let followers =
            ids.iter().copied().filter(|id| hierarchy.target(&hierarchy.constraints[id]).is_some()).collect();
        let mut part = Self { variables, unknowns, forms, levels: Default::default(), followers, needs_search };
        part.levels = levels
            .map(|terms| terms.into_iter().map(|term| Term { error: part.rewrite(&term.error), ..term }).collect());
        part
    }

    fn rewrite(&self, expression: &Expression) -> Expression {
        let mut stack: Vec<Expression> = Vec::new();
        for &node in &expression.nodes {
            let mut pop = || stack.pop().expect("an expression is well formed");
            let rewritten = match node {
                Node::Constant(value) => value.into(),
                Node::Variable(variable) => match &self.forms[&variable] {
                    Linear { terms, constant: 0.0 } if matches!(terms[..], [(_, 1.0)]) => terms[0].0.into(),
                    form => form.to_expression(),
                },
                Node::Unary(operator) => pop().unary(operator),
                Node::Binary(operator, _) => {
                    let right = pop();
                    pop().binary(operator, right)
                }
            };
            stack.push(rewritten);
        }
        stack.swap_remove(0)
    }

    pub(super) fn point(&self, value_of: impl Fn(Variable) -> f64) -> Vec<f64> {
        self.unknowns.iter().map(|&variable| value_of(variable)).collect()
    }

    pub(super) fn answer(&self, x: &[f64]) -> Answer {
        let value = |form: &Linear| form.terms.iter().fold(form.constant, |sum, term| sum + term.1 * x[term.0.index()]);
        self.variables.iter().map(|variable| (*variable, value(&self.forms[variable]))).collect()
    }

    /// Finds a point near `x` where the required terms hold.
    pub(super) fn make_feasible(&self, settings: &Chorus, x: &mut Vec<f64>, may_search: bool) -> bool {
        let (problem, start) = (Problem { objective: &[], hard: &self.levels[0] }, x.clone());
        let reach = reach(&start, &[&self.levels[0]]);
        // A start on a line of symmetry has no way downhill until it is nudged.
        for nudge in [0.0, 1e-3, 0.1] {
            *x = start
                .iter()
                .zip(1..)
                .map(|(value, index)| value + nudge * reach * (f64::from(index).powi(2) * 0.73).sin())
                .collect();
            if settings.optimiser.minimise(problem, x) {
                return true;
            }
        }
        if may_search && (1..=SEARCHED_UNKNOWNS).contains(&start.len()) {
            // The distance from the start acts as very weak stays, which the final polish leaves out.
            *x = genetic::search(settings, &start, reach, |x| {
                let is_feasible = settings.optimiser.minimise(problem, x);
                vec![
                    f64::from(!is_feasible),
                    if is_feasible {
                        x.iter().zip(&start).map(|(a, b)| (a - b).powi(2)).sum()
                    } else {
                        total(problem.hard, x)
                    },
                ]
            });
        }
        settings.optimiser.minimise(problem, x)
    }

    /// Solves from a point, or from `refuge` if the required terms cannot be met from there.
    pub(super) fn solve(
        &mut self,
        settings: &Chorus,
        hierarchy: &Hierarchy,
        refuge: impl Fn(Variable) -> f64,
    ) -> Option<Answer> {
        let sizes = self.levels.each_ref().map(Vec::len);
        for constraint in self.followers.iter().map(|id| &hierarchy.constraints[id]) {
            let error = self.rewrite(&hierarchy.expression(constraint)?);
            self.levels[constraint.strength as usize].push(Term {
                error,
                comparison: Comparison::Equal,
                weight: constraint.weight,
            });
        }
        let (mut x, wants_search) =
            (self.point(|variable| hierarchy.value(variable)), std::mem::take(&mut self.needs_search));
        let is_feasible = self.make_feasible(settings, &mut x, false) || {
            x = self.point(refuge);
            self.make_feasible(settings, &mut x, true)
        };
        if is_feasible && wants_search && (1..=SEARCHED_UNKNOWNS).contains(&x.len()) {
            x = genetic::search(settings, &x, reach(&x, &self.levels.each_ref()), |x| self.descend(settings, x));
        } else if is_feasible {
            if wants_search && x.iter().all(|&value| value == x[0]) {
                x.iter_mut().zip(1..).for_each(|(value, index)| *value += (f64::from(index).powi(2) * 0.73).sin());
            }
            self.descend(settings, &mut x);
        }
        self.levels.iter_mut().zip(sizes).for_each(|(terms, size)| terms.truncate(size));
        is_feasible.then(|| self.answer(&x))
    }

    /// Minimises level after level, holding each one's errors from then on. Gives the cost of each.
    fn descend(&self, settings: &Chorus, x: &mut [f64]) -> Vec<f64> {
        let soft = || self.levels[1..].iter().filter(|terms| !terms.is_empty());
        let mut hard = std::borrow::Cow::Borrowed(&self.levels[0][..]);
        if settings.uses_weights {
            let weighted = Strength::ALL[1..].iter().zip([32.0, 32_f64.sqrt(), 1.0, 1.0 / 32.0]).flat_map(
                |(&strength, factor)| {
                    self.levels[strength as usize]
                        .iter()
                        .map(move |term| Term { weight: term.weight * factor, ..term.clone() })
                },
            );
            let objective: Vec<Term> = weighted.collect();
            return vec![
                f64::from(!settings.optimiser.minimise(Problem { objective: &objective, hard: &hard }, x)),
                total(&objective, x),
            ];
        }
        let mut is_feasible = true;
        for (objective, left) in soft().zip((0..soft().count()).rev()) {
            is_feasible &= settings.optimiser.minimise(Problem { objective, hard: &hard }, x);
            if left > 0 {
                let held = |term: &Term| {
                    Term::new(
                        term.error.clone() - term.excess(term.error.evaluate(|unknown| x[unknown.index()])),
                        term.comparison,
                    )
                };
                hard.to_mut().extend(objective.iter().map(held));
            }
        }
        [f64::from(!is_feasible)].into_iter().chain(soft().map(|terms| total(terms, x))).collect()
    }
}

/// How far a search should range: about the size of the figure, or of its errors.
fn reach(x: &[f64], levels: &[&Vec<Term>]) -> f64 {
    let errors = levels
        .iter()
        .copied()
        .flatten()
        .map(|term| term.excess(term.error.evaluate(|unknown| x[unknown.index()])).abs());
    let spread = x.iter().copied().fold(f64::MIN, f64::max) - x.iter().copied().fold(f64::MAX, f64::min);
    errors.chain([spread / 2.0]).filter(|size| size.is_finite()).fold(1e-3, f64::max)
}
