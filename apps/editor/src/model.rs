//! A sketch in a solver, with the thesis's hierarchy: domains are required, edits medium and stays weak.

use std::collections::{BTreeSet, HashMap};

use kurbo::Vec2;
use segstation_constraints::{
    Constraint, ConstraintId, Expression, SolveError, Solver, SolverKind, Strength, Variable, geometry,
};

use crate::rules::Need;
use crate::sketch::{DOMAIN, Part, Rule, Sketch};

/// Each object has the variables of this many points, and one more point for the far side of a circle.
const POINTS: usize = 8;

fn variables((object, point): PointOfObject) -> geometry::Point {
    [0, 1].map(|axis| Variable::new(2 * (POINTS * object + point) + axis))
}

type PointOfObject = (usize, usize);

pub(crate) struct Model {
    pub(crate) kind: SolverKind,
    solver: Box<dyn Solver>,
    /// The constraints of each rule, and the points that they were built on.
    built: Vec<(Vec<ConstraintId>, Vec<PointOfObject>)>,
    /// The rules that are on each object.
    pub(crate) rules_of: HashMap<usize, Vec<usize>>,
    /// The variables in hand, where they started, and their edits.
    held: Vec<(Variable, f64, ConstraintId)>,
}

/// The points that a rule is built on. For an alignment they are the outermost, which changes as they move.
fn points_of(sketch: &Sketch, rule: &Rule) -> Vec<(usize, usize)> {
    let &[Need::Group(axis, direction)] = rule.kind().needs else {
        return rule.on.iter().flat_map(|&part| sketch.points(part)).collect();
    };
    let outermost = |part: &Part| {
        let (number, object) = (part.object(), &sketch.objects[part.object()]);
        let reach = |point: &usize| f64::from(direction) * object.points[*point][axis];
        (
            number,
            if object.is_circle() {
                POINTS - 1 - usize::from(direction > 0)
            } else {
                (0..object.points.len()).max_by(|a, b| reach(a).total_cmp(&reach(b))).unwrap_or(0)
            },
        )
    };
    rule.on.iter().map(outermost).collect()
}

fn constraints(rule: &Rule, points: &[(usize, usize)]) -> Vec<Constraint> {
    let built =
        (rule.kind().build)(&points.iter().copied().map(variables).collect::<Vec<_>>(), rule.parameter.unwrap_or(0.0));
    built.into_iter().map(|constraint| constraint.with_strength(rule.strength().unwrap_or(Strength::Strong))).collect()
}

impl Model {
    /// Solves a sketch. A required rule that cannot hold is turned off, and a message says why.
    pub(crate) fn new(sketch: &mut Sketch) -> (Self, Option<String>) {
        let is_linear = sketch
            .rules
            .iter()
            .all(|rule| constraints(rule, &points_of(sketch, rule)).iter().all(Constraint::is_linear));
        let kind = if is_linear { SolverKind::Cassowary } else { SolverKind::Chorus };
        let (mut model, mut message) =
            (Self { kind, solver: kind.create(), built: Vec::new(), rules_of: HashMap::new(), held: Vec::new() }, None);
        (0..sketch.objects.len()).for_each(|number| model.add_object(sketch, number));
        for rule in std::mem::take(&mut sketch.rules) {
            let points = points_of(sketch, &rule);
            match model.solver.add_group(constraints(&rule, &points)) {
                Ok(ids) => {
                    rule.on
                        .iter()
                        .for_each(|part| model.rules_of.entry(part.object()).or_default().push(sketch.rules.len()));
                    model.built.push((ids, points));
                    sketch.rules.push(rule);
                }
                Err(error) => {
                    let others = if let SolveError::Conflict(ids) = &error { &ids[..] } else { &[] };
                    let named = sketch
                        .rules
                        .iter()
                        .zip(&model.built)
                        .filter(|(_, built)| built.0.iter().any(|id| others.contains(id)));
                    let names =
                        named.map(|(other, _)| sketch.describe(other)).reduce(|all, name| format!("{all} and {name}"));
                    message = Some(format!(
                        "{} is turned off: it conflicts with {}",
                        sketch.describe(&rule),
                        names.unwrap_or("the shape or the edge of the sheet".into())
                    ));
                }
            }
        }
        model.solve(sketch);
        (model, message)
    }

    fn add_object(&mut self, sketch: &Sketch, number: usize) {
        let object = &sketch.objects[number];
        let points: Vec<geometry::Point> = (0..object.points.len()).map(|point| variables((number, point))).collect();
        let mut all = (object.kind().permanent)(&points);
        for (order, (&variable, &value)) in points.as_flattened().iter().zip(object.points.as_flattened()).enumerate() {
            self.solver.set_value(variable, value);
            all.extend(geometry::domain(variable, -DOMAIN, DOMAIN));
            // Earlier points and objects hold on harder, so a drag always moves the same others.
            all.push(
                Constraint::stay(variable, Strength::Weak)
                    .with_weight(0.45_f64.powi(order as i32 / 2) * (1.0 + 0.1 / (1.0 + number as f64))),
            );
        }
        for (point, sign) in [(POINTS - 1, -1.0), (POINTS - 2, 1.0)].into_iter().filter(|_| object.is_circle()) {
            all.extend([0, 1].map(|axis| {
                Expression::from(variables((number, point))[axis])
                    .equals(points[0][axis] + sign * (points[1][0] - points[0][0]))
            }));
        }
        _ = self.solver.add_group(all);
    }

    /// Solves, and gives the objects that moved.
    fn solve(&mut self, sketch: &mut Sketch) -> BTreeSet<usize> {
        let mut moved = BTreeSet::new();
        for _ in 0..4 {
            if self.solver.solve().is_err() {
                break;
            }
            for &variable in self.solver.moved() {
                let (object, point) = (variable.index() / (2 * POINTS), variable.index() / 2 % POINTS);
                sketch.objects[object]
                    .points
                    .get_mut(point)
                    .into_iter()
                    .for_each(|point| point[variable.index() % 2] = self.solver.value(variable).clamp(-DOMAIN, DOMAIN));
                moved.insert(object);
            }
            let rules: BTreeSet<usize> =
                moved.iter().filter_map(|object| self.rules_of.get(object)).flatten().copied().collect();
            if rules.into_iter().filter(|&rule| self.follow_outermost(sketch, rule)).count() == 0 {
                break;
            }
        }
        moved
    }

    fn follow_outermost(&mut self, sketch: &Sketch, number: usize) -> bool {
        let (rule, (ids, old)) = (&sketch.rules[number], &mut self.built[number]);
        let points = points_of(sketch, rule);
        if points == *old {
            return false;
        }
        ids.drain(..).for_each(|id| _ = self.solver.remove(id));
        *ids = self
            .solver
            .add_group(constraints(rule, &points))
            .or_else(|_| self.solver.add_group(constraints(rule, old)))
            .unwrap_or_default();
        *old = points;
        true
    }

    pub(crate) fn is_satisfied(&self, rule: usize) -> bool {
        self.built[rule].0.iter().all(|&id| self.solver.error(id) < 1e-3)
    }

    pub(crate) fn grab(&mut self, sketch: &Sketch, parts: &[Part]) {
        // A circle's centre carries its rim along.
        let whole = |&part: &Part| {
            if matches!(part, Part::Point(object, 0) if sketch.objects[object].is_circle()) {
                Part::Object(part.object())
            } else {
                part
            }
        };
        let points: BTreeSet<(usize, usize)> = parts.iter().map(whole).flat_map(|part| sketch.points(part)).collect();
        let is_rim = |&(object, point): &(usize, usize)| point == 1 && sketch.objects[object].is_circle();
        for variable in
            points.iter().flat_map(|point| variables(*point).into_iter().take(2 - usize::from(is_rim(point))))
        {
            self.held.extend(
                self.solver
                    .add(Constraint::edit(variable, Strength::Medium))
                    .map(|id| (variable, self.solver.value(variable), id)),
            );
        }
    }

    /// Drags what is in hand this far from where it started, and gives the objects that moved.
    pub(crate) fn drag(&mut self, sketch: &mut Sketch, by: Vec2) -> BTreeSet<usize> {
        self.held.iter().for_each(|&(variable, start, _)| {
            _ = self.solver.suggest(variable, start + [by.x, by.y][variable.index() % 2])
        });
        self.solve(sketch)
    }

    pub(crate) fn release(&mut self) {
        self.held.drain(..).for_each(|(.., id)| _ = self.solver.remove(id));
    }
}
